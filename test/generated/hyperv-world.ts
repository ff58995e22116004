import { win32 } from 'node:path';
import { Faults } from '../../src/lab/faults';
import type { StoredFile } from '../../src/lab/hyperv/estate/stored-file';
import { trueVerdicts } from '../../src/lab/hyperv/estate/true-verdicts';
import type { Vm } from '../../src/lab/hyperv/estate/vm';
import { serveHyperV } from '../../src/lab/hyperv/server';
import { Verdict } from '../../src/records/verdicts';
import { JUNCTION, OWN_FOLDER, WindowsEstate } from './hyperv-estate';
import type { Random } from './random';
import { sendsPath } from './sends-path';
import type { World } from './world';

const filesOf = (stored: readonly StoredFile[]): object[] => stored.map(({ file }) => file);

export async function hypervWorld(random: Random, seed: number): Promise<World> {
  const made = new WindowsEstate(random, `hyperv-${seed}`);
  const { estate, vms } = made;
  const { hosts, clusters } = estate;
  // A refused login holds its account back in the whole process, so estates must not share one.
  const account = estate.addAccount(`svc${seed}`);
  const faults = new Faults();
  const server = await serveHyperV(estate, { faults, pageSize: random.oneIn(12) ? 5 : 32_000 });
  const addClone = (): Vm => {
    const host = random.pick(hosts);
    return made.addVm(host, { disks: [made.addDisk(host, { parent: made.addDisk(host) })], power: 'off' });
  };

  return {
    sources: [...clusters, ...hosts.filter(({ cluster }) => !cluster)].map((each) => server.source(each, account)),
    shares: server.shares,
    faults,
    isListing: ({ operation }) => operation === 'Command',
    truth: () =>
      new Map(
        trueVerdicts(estate).map(({ file, path, verdict }) => [file, { path, isOrphan: verdict === Verdict.ORPHANED }]),
      ),
    find: ({ path, host }) =>
      (hosts.find(({ name }) => name === host?.name.toLowerCase().split('.')[0]) ?? hosts[0]).find(path),
    changes: {
      'VM created': () => made.addVm(random.pick(hosts)),
      'VM moved': () => {
        const vm = random.pick(vms);
        const other = vm.host.cluster?.nodes.find((node) => node !== vm.host);
        const canMigrate = other && vm.needs.every(({ path, file }) => other.find(path) === file);
        if (canMigrate && vm.drives.every(({ spelling }) => !spelling)) vm.moveTo(other);
        else vm.moveStorage(made.folder(vm.host));
      },
      'VM snapshotted': () => random.pick(vms).checkpoints.take('Meanwhile'),
      'snapshot merged': () => {
        for (const { checkpoints } of vms) if (checkpoints.current) checkpoints.remove(checkpoints.current);
      },
    },
    mishaps: {
      'node down': () => {
        random.pick(hosts).state = 'down';
        return [];
      },
      'folder unreadable': () => {
        const { volume, path } = random.pick(trueVerdicts(estate).filter(({ path }) => path.includes('\\VMs\\')));
        volume.computer.makeUnreadable(win32.dirname(path));
        return [];
      },
      'disk unreadable': () => {
        const { host, disks } = random.oneIn(2) ? addClone() : random.pick(vms);
        host.makeUnreadable(random.pick(disks).path);
        return [];
      },
      'link unreadable': () => {
        const host = random.pick(hosts);
        const disk = made.addDisk(host, {}, OWN_FOLDER);
        const spelling = disk.path.replace(OWN_FOLDER, JUNCTION);
        made.addVm(host).attach(disk, spelling);
        faults.inject((request) => sendsPath(request, spelling), random.pick(['fail', 'deny', 'drop'] as const), {
          times: Infinity,
        });
        return [];
      },
      'locked by a stranger': () => {
        const host = random.pick(hosts);
        const disk = made.addDisk(host, { parent: made.addDisk(host) });
        host.lock(disk.path);
        return filesOf(disk.needs);
      },
      'files being copied in': () => filesOf(made.addDisk(random.pick(hosts), { ageDays: 0 }).needs),
      'parent misplaced': () => {
        const { host, disks } = addClone();
        const base = disks[0].parent!;
        base.misplace(host, `${made.folder(host)}\\renamed.${base.format}`);
        return [];
      },
    },
    arrival() {
      const vm = addClone();
      vm.unregister();
      return () => vm.register();
    },
    departure() {
      const vm = random.pick(vms);
      vm.unregister();
      return filesOf(vm.needs);
    },
    close: () => server.close(),
  };
}
