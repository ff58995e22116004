import { smallCluster, smallHost, trueOrphans } from '../helpers/hyperv-lab';
import { CSV1, served } from './hyperv-scan';

describe('files in use on Hyper-V', () => {
  it('are the disks, ancestors, companions and own files of a VM and its checkpoints', async () => {
    const { estate, host } = smallHost();
    const base = host.addStrayDisk('D:\\Base\\gold.vhdx');
    const vm = host.addVm('web', { folder: 'D:\\VMs', disks: [{ parent: base, companions: ['rct', 'mrt', 'hrl'] }] });
    const [own] = vm.disks;
    const first = vm.checkpoints.take('Before patch');
    const [offBranch] = vm.disks;
    vm.checkpoints.take('Tried');
    vm.checkpoints.apply(first);
    const paging = vm.addPagingFile();
    const floppy = host.addStrayFile('D:\\VMs\\boot.vfd');
    vm.addFloppy(floppy);
    const { scan, explain, explanation } = await served(estate);

    // Asked together, the questions share their readings of the host.
    const [scanned, ofBase, ...verdicts] = await Promise.all([
      scan({ paths: ['D:\\'] }),
      explanation(base.path),
      ...[vm.disks[0], offBranch, own.companions[0], paging, floppy].map(({ path }) => explain(path)),
    ]);
    expect(scanned).toMatchObject({ complete: true, nodes: [] });
    expect(verdicts).toEqual([
      'IN_USE ATTACHED',
      'IN_USE SNAPSHOT',
      'IN_USE COMPANION_OF',
      'IN_USE VM_FILE',
      'IN_USE ATTACHED',
    ]);
    expect(ofBase.reasons).toEqual([
      { code: 'PARENT_OF', message: `parent of ${own.path}, which checkpoint 'Before patch' of web uses` },
    ]);
  });

  it('include those of recovery and replica checkpoints, of a VM being imported and of 2012 R2', async () => {
    const { estate, host } = smallHost({ release: '2016' });
    const vm = host.addVm('db', { version: '5.0', snapshotFolder: 'D:\\Snaps', replication: 'replica' });
    for (const type of ['recovery', 'replica', 'appConsistentReplica', 'missing'] as const)
      vm.checkpoints.take(type, { type });
    const planned = host.addVm('incoming', { planned: true, folder: 'D:\\VMs' });
    const { scan, explain } = await served(estate);

    expect(await scan()).toMatchObject({ complete: true, nodes: [] });
    expect(await explain(planned.disks[0].path)).toBe('IN_USE PLANNED_VM');
  });

  it('are known under every spelling, and their parents with them', async () => {
    const { estate, host, volume } = smallHost();
    host.addShare('VMs', 'D:\\VMs');
    host.addJunction('C:\\Links\\vms', 'D:\\VMs');
    host.addJunction('C:\\Mounts\\data', volume.guidPath);
    const spellings = [
      'd:\\vms\\',
      'D:/VMs/',
      'D:\\VMs\\x\\..\\',
      '\\\\?\\D:\\VMs\\',
      '\\\\.\\D:\\VMs\\',
      `${volume.guidPath}VMs\\`,
      'C:\\Mounts\\data\\VMs\\',
      'C:\\Links\\vms\\',
      '\\\\hv1\\D$\\VMs\\',
      '\\\\HV1\\VMs\\',
      '\\\\hv1.corp.example.com\\vms\\',
      '\\\\localhost\\VMs\\',
      '\\\\?\\UNC\\hv1\\VMs\\',
    ];
    const vm = host.addVm('web', { disks: [] });
    for (const [index, folder] of spellings.entries()) {
      const parent = host.addStrayDisk(`D:\\VMs\\bases\\base${index}.vhdx`);
      vm.attach(host.addStrayDisk(`D:\\VMs\\disk${index}.vhdx`, { parent }), `${folder}disk${index}.vhdx`);
    }
    host.addStrayDisk('D:\\VMs\\unused.vhdx');

    const { verdicts, complete } = await (await served(estate)).scan();
    expect(verdicts).toEqual({ 'D:\\VMs\\unused.vhdx': 'ORPHANED UNREFERENCED' });
    expect(complete).toBe(true);
  });

  it('are known through a leftover ClusterStorage.000 and through a scale-out share', async () => {
    const { estate, cluster, node1, node2 } = smallCluster();
    const ghost = cluster.addGhostRoot();
    const share = cluster.addScaleOutShare('sofs', 'vms', `${CSV1}\\Shares\\vms`);
    const vm = node1.addVm('web');
    vm.respell(vm.disks[0], vm.disks[0].path.replace('C:\\ClusterStorage', ghost));
    estate.addHost('hv9').addVm('remote', { folder: share }).checkpoints.take('one');
    node2.addStrayDisk(`${CSV1}\\old.vhdx`);

    const { verdicts, complete } = await (await served(estate)).scan();
    expect(verdicts).toEqual({ [`${CSV1}\\old.vhdx`]: 'ORPHANED UNREFERENCED' });
    expect(complete).toBe(true);
  });

  it('are all found beside a pass-through disk, an empty drive and the host’s DVD drive', async () => {
    const { estate, host } = smallHost();
    const vm = host.addVm('files');
    vm.addPassThroughDisk();
    vm.addDvdDrive();
    vm.addDvdDrive('host');
    vm.addDisk();
    host.addVm('later');
    expect(await (await served(estate)).scan()).toMatchObject({ complete: true, nodes: [] });
  });

  it('include the .avhdx files of a VHD Set', async () => {
    const { estate, node1, node2 } = smallCluster();
    const set = node1.addVm('sql1').addDisk({ path: `${CSV1}\\Shared\\data.vhds` });
    node2.addVm('sql2').attach(set);
    const { scan, explain } = await served(estate);

    expect(await scan()).toMatchObject({ complete: true, nodes: [] });
    expect(await explain(set.members[0].path)).toBe('IN_USE COMPANION_OF');
  });

  it('include a disk that only a checkpoint holds, and its parent in another folder', async () => {
    const { estate, host } = smallHost();
    const vm = host.addVm('web');
    const parent = host.addStrayDisk('D:\\VMs\\Bases\\data-base.vhdx');
    vm.addDisk({ path: 'D:\\VMs\\Data\\data.vhdx', parent });
    vm.checkpoints.take('With data');
    const layer = vm.disks[1];
    vm.detach(layer);
    layer.delete();
    const { scan, explain } = await served(estate);

    expect(await scan()).toMatchObject({ complete: true, nodes: [] });
    expect(await explain(parent.path)).toBe('IN_USE PARENT_OF');
  });
});

describe('orphans on Hyper-V', () => {
  it('are found on every one of 21 CSVs, each once', async () => {
    const { estate, cluster, node1, node2 } = smallCluster({ csvs: 21 });
    node1.addVm('a');
    node2.addVm('b', { folder: 'C:\\ClusterStorage\\Volume21' });
    for (const csv of cluster.csvs) node1.addStrayDisk(csv.spell('dead/old.vhdx'));

    const { orphaned, complete, nodes } = await (await served(estate)).scan();
    expect(orphaned).toEqual(trueOrphans(estate));
    expect(nodes).toHaveLength(21);
    expect(complete).toBe(true);
  });

  it('are only the children below the disk that a VM uses', async () => {
    const { estate, host } = smallHost();
    const root = host.addStrayDisk('D:\\VMs\\root.vhd');
    const diff1 = host.addStrayDisk('D:\\VMs\\diff1.vhd', { parent: root });
    const diff2 = host.addStrayDisk('D:\\VMs\\diff2.vhd', { parent: diff1 });
    host.addStrayDisk('D:\\VMs\\diff3.vhd', { parent: diff2 });
    host.addVm('web', { generation: 1, disks: [diff2] });
    expect((await (await served(estate)).scan()).verdicts).toEqual({ 'D:\\VMs\\diff3.vhd': 'ORPHANED UNREFERENCED' });
  });

  it.each(['2012 R2', '2016', '2025'] as const)(
    'include what a deleted checkpoint left on Server %s',
    async (release) => {
      const { estate, host } = smallHost({ release });
      const vm = host.addVm('web', { folder: 'D:\\VMs' });
      vm.checkpoints.remove(vm.checkpoints.take('gone'), { leaveFiles: true });
      vm.checkpoints.take('kept');
      host.addStrayDisk(`D:\\VMs\\web\\Virtual Hard Disks\\web_${estate.newGuid()}.avhdx`, {
        parent: vm.disks[0].parent,
      });

      const { orphaned, verdicts } = await (await served(estate)).scan();
      expect(orphaned).toEqual(trueOrphans(estate));
      expect(orphaned.length).toBeGreaterThan(2);
      expect(new Set(Object.values(verdicts))).toEqual(new Set(['ORPHANED UNREFERENCED']));
    },
  );

  it('include an unregistered VM as one group, though a live VM has its name and GUID', async () => {
    const { estate, host } = smallHost({ release: '2012 R2' });
    const copy = host.addVm('web', { folder: 'D:\\VMs\\Export', power: 'off' });
    copy.checkpoints.take('one');
    copy.unregister();
    host.addVm('web', { id: copy.id });

    const { orphaned, nodes, verdicts } = await (await served(estate)).scan();
    expect(orphaned).toEqual(trueOrphans(estate));
    expect(new Set(Object.values(verdicts))).toEqual(new Set(['ORPHANED UNREGISTERED_VM']));
    expect(new Set(nodes.map(({ group }: any) => `${group.kind} ${group.name}`))).toEqual(
      new Set(['UNREGISTERED_VM web']),
    );
  });

  it('include a live disk’s path on another host, an old copy, and damaged disks', async () => {
    const { estate, host } = smallHost();
    const [live] = host.addVm('web').disks;
    const other = estate.addHost('hv2');
    other.addVolume('D:');
    other.setDefaults('D:\\VMs');
    other.addVm('db');
    other.addStrayDisk(live.path);
    host.addStrayDisk('D:\\VMs\\copy\\web.vhdx', { copyOf: live, ageDays: 900 });
    host.addStrayDisk('D:\\VMs\\empty.vhdx', { damage: 'empty' });
    host.addStrayDisk('D:\\VMs\\garbage.vhdx', { damage: 'garbage' });
    const { scan, explain } = await served(estate);

    expect((await scan()).orphaned).toEqual(trueOrphans(estate));
    expect(await explain(live.path, { host: 'hv1' })).toBe('IN_USE ATTACHED');
    expect(await explain(live.path, { host: 'hv2' })).toBe('ORPHANED UNREFERENCED');
  });

  it('are never an ISO, an unrelated GUID-named XML file, or a file in Hyper-V’s caches', async () => {
    const { estate, host } = smallHost();
    host.addVm('web');
    host.addKeptFile('D:\\VMs\\setup.iso');
    host.addKeptFile(`D:\\VMs\\App\\${estate.newGuid()}.xml`, {
      text: '<configuration><appSettings/></configuration>',
    });
    const { scan } = await served(estate);
    expect(await scan({ paths: ['C:\\', 'D:\\'] })).toMatchObject({ complete: true, nodes: [] });
  });

  it('are found on a host in Swedish, under names that look like code', async () => {
    const { estate, host } = smallHost({ language: 'sv' });
    for (const name of ['a,b;c', "it's [1]", '$(x) `y` %PATH%', '仮想マシン']) {
      host.addVm(name, { folder: 'D:\\VMs' }).checkpoints.take(name);
      host.addStrayDisk(`D:\\VMs\\${name}\\old ${name}.vhdx`);
    }
    const { orphaned, nodes, complete } = await (await served(estate)).scan();
    expect(orphaned).toEqual(trueOrphans(estate));
    expect(nodes).toHaveLength(4);
    expect(complete).toBe(true);
  });

  it('are found on a share, read through its mount or on the host that serves it', async () => {
    const { estate, host } = smallHost();
    const mounted = estate.addFileServer('nas').addShare('vms');
    const server = estate.addHost('hv2');
    server.addVolume('E:');
    server.addVm('local');
    const servedShare = server.addShare('store', 'E:\\Store');
    for (const share of [mounted, servedShare]) {
      host.addVm(`on-${share.slice(2, 5)}`, { folder: share }).checkpoints.take('one');
      host.addStrayDisk(`${share}\\dead\\old.vhdx`);
    }
    expect(await (await served(estate)).scan()).toMatchObject({
      complete: true,
      orphaned: ['\\\\hv2\\store\\dead\\old.vhdx', '\\\\nas\\vms\\dead\\old.vhdx'],
      uncertain: [],
    });
  });
});

describe('the scope of a Hyper-V scan', () => {
  function estateWithOrphansEverywhere() {
    const { estate, node1, node2 } = smallCluster();
    const raw = node1.addVolume(null, { label: 'Raw' });
    for (const node of [node1, node2]) node.addVolume('D:');
    node1.addVm('web', { folder: 'D:\\Own', clustered: false });
    for (const path of [
      `${CSV1}\\csv.vhdx`,
      'D:\\Own\\web\\beside.vhdx',
      'D:\\Old\\one.vhdx',
      `${raw.guidPath}raw.vhdx`,
    ]) {
      node1.addStrayDisk(path);
    }
    return { estate, raw };
  }

  it('chooses among default paths, VM paths, given paths and the cluster’s storage', async () => {
    const { estate, raw } = estateWithOrphansEverywhere();
    const expected: [scope: object, names: string[]][] = [
      [{}, ['beside.vhdx', 'csv.vhdx']],
      [{ includeVMPaths: false }, ['csv.vhdx']],
      [{ includeDefaultPaths: false }, ['beside.vhdx']],
      [{ paths: ['D:\\Old'] }, ['one.vhdx']],
      [{ paths: ['D:\\Old'], includeDefaultPaths: true }, ['csv.vhdx', 'one.vhdx']],
      [{ paths: [raw.guidPath] }, ['raw.vhdx']],
      [{ hosts: ['node1'], ignoreClusterMembership: true }, ['beside.vhdx']],
      [{ hosts: ['node2'] }, ['csv.vhdx']],
      [{ datastores: ['node1 D:'] }, ['beside.vhdx', 'one.vhdx']],
    ];
    const { scan } = await served(estate, { server: { limits: { concurrentScans: expected.length } } });
    const found = async (scope: object) =>
      (await scan(scope)).nodes.map(({ path }: any) => path.split('\\').at(-1)).sort();

    expect(await Promise.all(expected.map(async ([scope]) => [scope, await found(scope)]))).toEqual(expected);
  });

  it('warns of a path that one host lacks, and of a scope with nothing in it', async () => {
    const { service } = await served(estateWithOrphansEverywhere().estate);
    const query =
      'query ($scope: ScanScope) { orphanFiles(scope: $scope) { scan { complete warnings { code message } } } }';
    const scanOf = async (scope: object) => (await service.data(query, { scope })).orphanFiles.scan;

    expect(await scanOf({ paths: ['D:\\Old'] })).toEqual({
      complete: true,
      warnings: [{ code: 'PATH_NOT_FOUND', message: 'D:\\Old does not exist on NODE2 D:.' }],
    });
    expect((await scanOf({ hosts: ['node2'], ignoreClusterMembership: true })).warnings).toMatchObject([
      { code: 'NOTHING_SEARCHED' },
    ]);
  });
});
