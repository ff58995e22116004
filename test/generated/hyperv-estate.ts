import { win32 } from 'node:path';
import type { Disk, DiskOptions } from '../../src/lab/hyperv/estate/disk';
import { HyperVEstate } from '../../src/lab/hyperv/estate/estate';
import type { Host } from '../../src/lab/hyperv/estate/host';
import type { StoredFile } from '../../src/lab/hyperv/estate/stored-file';
import type { Vm } from '../../src/lab/hyperv/estate/vm';
import type { VmOptions } from '../../src/lab/hyperv/estate/vm-options';
import type { Random } from './random';

export const OWN_FOLDER = 'D:\\VMs';
export const JUNCTION = 'C:\\Links\\vms';

/** A random cluster, standalone hosts, or both. Every file lies where a scan without a scope looks. */
export class WindowsEstate {
  readonly estate: HyperVEstate;
  /** Those that may change. The VMs that keep a share within the scan are not among them. */
  readonly vms: Vm[] = [];
  private readonly shares: string[] = [];
  private ghostRoot: string | undefined;
  private serial = 0;

  constructor(
    private readonly random: Random,
    name: string,
  ) {
    const estate = (this.estate = new HyperVEstate({ name }));
    const options = {
      release: random.pick(['2012 R2', '2016', '2022', '2025'] as const),
      language: random.pick(['en', 'sv'] as const),
      locksDisks: !random.oneIn(4),
    };
    const cluster = random.oneIn(4) ? estate.addCluster('clu1') : undefined;
    if (cluster) {
      for (const node of ['node1', 'node2']) cluster.addNode(node, options);
      random.repeat(1, 2, () => cluster.addCsv());
      if (random.oneIn(4)) this.ghostRoot = cluster.addGhostRoot();
    }
    if (!cluster || random.oneIn(6)) estate.addHost('hv1', options);
    if (!cluster && random.oneIn(4)) estate.addHost('hv2', options);
    for (const host of estate.hosts) {
      host.addVolume('D:');
      host.setDefaults(OWN_FOLDER);
      host.addJunction(JUNCTION, OWN_FOLDER);
    }

    const [first] = estate.hosts;
    if (estate.hosts.length > 1 && random.oneIn(2)) this.addShare(first.addShare('Store', 'D:\\Store'));
    if (cluster && random.oneIn(4))
      this.addShare(cluster.addScaleOutShare('sofs', 'vms', cluster.csvs[0].spell('smb')));
    if (random.oneIn(6)) this.addShare(estate.addFileServer('nas').addShare('vms'));
    for (const host of estate.hosts) random.repeat(1, 2, () => this.vms.push(this.grow(this.addVm(host))));
    random.repeat(1, 3, () => this.addLeftover());
    if (random.oneIn(5)) first.addKeptFile(`${this.folder(first)}\\setup.iso`);
    if (random.oneIn(6)) first.mountedDisks.push(this.addDisk(first, { parent: this.addDisk(first) }));
  }

  /** A folder of the host's own or on a CSV. */
  root(host: Host): string {
    return this.random.pick([OWN_FOLDER, ...(host.cluster?.csvs.map((csv) => csv.spell('VMs')) ?? [])]);
  }

  folder(host: Host, root = this.root(host)): string {
    return `${root}\\${this.random.name()} ${++this.serial}`;
  }

  addDisk(host: Host, options: DiskOptions = {}, root?: string): Disk {
    const format = options.parent?.format ?? (this.random.oneIn(4) ? 'vhd' : 'vhdx');
    return host.addStrayDisk(`${this.folder(host, root)}\\${this.random.name()}.${format}`, options);
  }

  addVm(host: Host, options: VmOptions = {}): Vm {
    const { random } = this;
    const name = random.name();
    const folder = options.folder ?? this.root(host);
    return host.addVm(name, {
      folder: folder === OWN_FOLDER && random.oneIn(6) ? JUNCTION : folder,
      directory: `${name} ${++this.serial}`,
      clustered: folder !== OWN_FOLDER,
      power: random.pick(['running', 'off', 'off', 'saved'] as const),
      disks: [{ companions: random.pick([[], [], ['rct', 'mrt'], ['hrl']] as const) }],
      ...options,
    });
  }

  /** Every host puts a VM there, so that any of them may be the silent one. */
  private addShare(unc: string): void {
    this.shares.push(unc);
    for (const host of this.estate.hosts.slice(-2)) this.addVm(host, { folder: unc });
  }

  private grow(vm: Vm): Vm {
    const { random } = this;
    const { checkpoints, host } = vm;
    if (random.oneIn(2)) {
      let disk = this.addDisk(host);
      const hints = (): DiskOptions['hints'] => random.pick([undefined, ['absolute'], ['relative', 'volume']] as const);
      random.repeat(0, 2, () => (disk = this.addDisk(host, { parent: disk, hints: hints() })));
      vm.attach(disk, this.respell(host, disk));
    }
    if (random.oneIn(5)) {
      const floppy = host.addStrayFile(`${this.folder(host)}\\${random.name()}.vfd`);
      vm.addFloppy(floppy);
      vm.respell(floppy, this.respell(host, floppy));
    }
    if (host.cluster && host.release !== '2012 R2' && random.oneIn(6))
      vm.addDisk({ path: `${this.folder(host)}\\set.vhds` });
    if (random.oneIn(6)) vm.addPagingFile();
    random.repeat(0, 3, () => {
      if (checkpoints.all.length === 0 || random.oneIn(2))
        checkpoints.take(random.name(), { type: random.pick(['standard', 'production', 'recovery'] as const) });
      else if (!random.oneIn(3)) checkpoints.apply(random.pick(checkpoints.all));
      else checkpoints.remove(random.pick(checkpoints.all), { merge: random.oneIn(2), leaveFiles: random.oneIn(2) });
    });
    if (vm.disks.length > 1 && random.oneIn(5)) vm.detach(vm.disks[1]);
    return vm;
  }

  private respell(host: Host, { path, place }: StoredFile): string {
    if (this.random.oneIn(4)) {
      const folder = this.random.pick(['C:\\Links', this.folder(host)]);
      return host.addFileLink(`${folder}\\link ${++this.serial}${win32.extname(path)}`, path).path;
    }
    return this.random.pick([
      path.toLowerCase(),
      path.replaceAll('\\', '/'),
      `\\\\?\\${path}`,
      place.volume.spellByGuid(place.path),
      path.replace(/^(.):/, (_, drive) => `\\\\${this.random.pick([host.name, host.fullName])}\\${drive}$`),
      path.replace(OWN_FOLDER, JUNCTION),
      path.replace('C:\\ClusterStorage', this.ghostRoot ?? 'C:\\Windows\\..\\ClusterStorage'),
    ]);
  }

  private addLeftover(): void {
    const { random } = this;
    const { host, disks } = random.pick(this.vms);
    const [live] = disks;
    const root = (): string => random.pick([this.root(host), ...this.shares]);
    random.pick([
      // On a share, the name, size and time of a live disk would rightly put it in doubt.
      () => this.addDisk(host, { ageDays: 90, companions: random.pick([[], ['rct', 'mrt']] as const) }, root()),
      () => this.addDisk(host, { parent: this.addDisk(host) }),
      () => this.addDisk(host, { copyOf: live, ageDays: 400 }),
      () => host.addStrayDisk(live.path.replace(/\.\w+$/, `_${this.estate.newGuid()}.avhdx`), { parent: live }),
      () => this.grow(this.addVm(host, { power: 'off' })).unregister(),
      () => this.grow(this.addVm(host, { power: 'off' })).remove(),
    ])();
  }
}
