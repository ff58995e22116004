import type { LabRequest } from '../../src/lab/faults';
import { sendsPath } from '../generated/sends-path';
import { smallCluster, smallHost } from '../helpers/hyperv-lab';
import { CSV1, served } from './hyperv-scan';

const OLD = 'D:\\VMs\\old.vhdx';
const JUNCTION = 'C:\\Links\\vms\\a\\data.vhdx';
const LINK = 'C:\\Links\\other.vhdx';
const SCOPE = { paths: ['D:\\VMs'] };

describe('a Hyper-V disk that a VM reaches through a link outside the scan', () => {
  it.each([
    ['a junction, and its read fails', JUNCTION, 'fail', 'off'],
    ['a junction, and its read is denied', JUNCTION, 'deny', 'off'],
    ['a link of another name, and its read fails', LINK, 'fail', 'off'],
    ['a junction, is locked, and the question where it lies fails', JUNCTION, 'fail', 'running'],
  ] as const)('is in doubt when it is behind %s', async (_, spelling, fault, power) => {
    const { estate, host } = smallHost({ locksDisks: true });
    const disk = host.addStrayDisk('D:\\VMs\\a\\data.vhdx');
    host.addJunction('C:\\Links\\vms', 'D:\\VMs');
    host.addFileLink(LINK, disk.path);
    host.addVm('web', { folder: 'D:\\VMs', power }).attach(disk, spelling);
    host.addStrayDisk(OLD);
    const { scan, server } = await served(estate);
    expect(await scan(SCOPE)).toMatchObject({ complete: true, orphaned: [OLD], uncertain: [] });

    const skip = power === 'running' ? 1 : 0;
    server.winrm(host).faults.inject((request) => sendsPath(request, spelling), fault, { skip, times: Infinity });
    const { orphaned, verdicts, complete, gaps } = await scan(SCOPE);
    expect(verdicts[disk.path]).toMatch(/^UNCERTAIN .*POSSIBLE_ALIAS/);
    expect({ orphaned, complete }).toEqual({ orphaned: [], complete: false });
    expect(gaps).toContainEqual({
      code: 'POSSIBLE_ALIAS',
      message: expect.stringContaining(`Cannot tell where ${spelling} leads`),
    });
  });
});

describe('a floppy image behind a link of another name', () => {
  it('is in doubt when the link cannot be followed', async () => {
    const { estate, host } = smallHost();
    const floppy = host.addStrayFile('D:\\VMs\\a\\boot.vfd');
    const link = host.addFileLink('C:\\Links\\other.vfd', floppy.path);
    const vm = host.addVm('web', { folder: 'D:\\VMs', power: 'off' });
    vm.addFloppy(floppy);
    vm.respell(floppy, link.path);
    const { scan, server } = await served(estate);
    expect(await scan(SCOPE)).toMatchObject({ complete: true, nodes: [] });

    server.winrm(host).faults.inject((request) => sendsPath(request, link.path), 'fail', { times: Infinity });
    const { verdicts, complete } = await scan(SCOPE);
    expect(verdicts[floppy.path]).toBe('UNCERTAIN POSSIBLE_ALIAS');
    expect(complete).toBe(false);
  });
});

describe('a link on a CSV to a path that each node has for itself', () => {
  const DATA = 'D:\\VMs\\data.vhdx';
  const ON_CSV = { link: `${CSV1}\\other.vhdx`, junction: `${CSV1}\\own\\data.vhdx` };

  /** The first node is the one that reads the CSV, and the second has the VM. */
  function clusterWithLink(way: keyof typeof ON_CSV) {
    const { estate, node1, node2 } = smallCluster();
    for (const node of [node1, node2]) {
      node.addVolume('D:');
      node.setDefaults('D:\\VMs');
    }
    const disk = node2.addStrayDisk(DATA);
    if (way === 'link') node2.addFileLink(ON_CSV.link, DATA);
    else node2.addJunction(`${CSV1}\\own`, 'D:\\VMs');
    node2.addVm('web', { folder: 'D:\\VMs', clustered: false, power: 'off' }).attach(disk, ON_CSV[way]);
    node2.addStrayDisk(OLD);
    return { estate, node1, node2 };
  }

  it.each([
    ['link', {}],
    ['link', SCOPE],
    ['junction', SCOPE],
  ] as const)('is followed on the node that has the file, as a %s in the scope %j', async (way, scope) => {
    const { scan } = await served(clusterWithLink(way).estate);
    expect(await scan(scope)).toMatchObject({ complete: true, orphaned: [OLD], uncertain: [] });
  });

  it('is a gap when it leads to a folder of a VM, which each node has', async () => {
    expect(await (await served(clusterWithLink('junction').estate)).scan()).toMatchObject({
      orphaned: [OLD],
      uncertain: [],
      gaps: [{ code: 'LISTING_FAILED', message: expect.stringMatching(/\\own: a link on shared storage/) }],
    });
  });

  it.each(['link', 'junction'] as const)('puts the files in doubt when a %s leads to one on each node', async (way) => {
    const { estate, node1 } = clusterWithLink(way);
    node1.addStrayDisk(DATA);
    const { orphaned, uncertain, complete, gaps } = await (await served(estate)).scan();
    expect({ orphaned, uncertain, complete }).toEqual({ orphaned: [], uncertain: [DATA, DATA, OLD], complete: false });
    expect(gaps[0].message).toContain('another place on each host');
  });

  it.each([{}, SCOPE])(
    'is not believed when it leads back to the CSV on the first node, in the scope %j',
    async (scope) => {
      const { estate, node1 } = clusterWithLink('link');
      node1.addStrayDisk(`${CSV1}\\back.vhdx`);
      node1.addFileLink(DATA, `${CSV1}\\back.vhdx`);
      const { orphaned, uncertain, complete } = await (await served(estate)).scan(scope);
      expect({ orphaned, complete }).toEqual({ orphaned: [], complete: false });
      expect(uncertain).toContain(DATA);
    },
  );

  it.each([
    ['link', 'other.vhdx'],
    ['junction', 'own'],
  ] as const)('lends its name to a keep pattern, as a %s that leads somewhere on one node', async (way, pattern) => {
    const { estate, node2 } = smallCluster();
    node2.addVolume('D:');
    node2.addStrayDisk(DATA);
    node2.addStrayDisk('D:\\old.vhdx');
    if (way === 'link') node2.addFileLink(ON_CSV.link, DATA);
    else node2.addJunction(`${CSV1}\\own`, 'D:\\VMs');
    const { scan } = await served(estate, { orphans: { keep: [pattern] } });
    const { verdicts, orphaned } = await scan({ paths: [CSV1, 'D:\\'] });
    expect(verdicts[DATA]).toBe('PROTECTED KEEP_RULE');
    expect(orphaned).toEqual(['D:\\old.vhdx']);
  });

  it.each(['link', 'junction'] as const)(
    'puts the file in doubt when a %s leads to a locked one on the first node',
    async (way) => {
      const { estate, node1 } = clusterWithLink(way);
      node1.addVm('db', { folder: 'D:\\VMs', clustered: false, power: 'running' }).attach(node1.addStrayDisk(DATA));
      const { orphaned, uncertain, complete } = await (await served(estate)).scan();
      expect({ orphaned, uncertain, complete }).toEqual({ orphaned: [], uncertain: [DATA, OLD], complete: false });
    },
  );

  it('puts the files in doubt when the node that has the file fails to read it', async () => {
    const { estate, node2 } = clusterWithLink('link');
    const { scan, server } = await served(estate);
    server.winrm(node2).faults.inject((request) => sendsPath(request, ON_CSV.link), 'fail', { times: Infinity });
    expect(await scan()).toMatchObject({ complete: false, orphaned: [], uncertain: [DATA, OLD] });
  });
});

describe('a link on a CSV that leads to one file on every node', () => {
  it('is a gap when a node fails to say so, though no VM uses it', async () => {
    const { estate, node1, node2 } = smallCluster();
    node1.addFolder(`${CSV1}\\real`);
    node1.addJunction(`${CSV1}\\to`, `${CSV1}\\real`);
    const { scan, server } = await served(estate);
    server.winrm(node2).faults.inject((request) => sendsPath(request, `${CSV1}\\to`), 'fail', { times: Infinity });
    expect((await scan()).gaps).toEqual([{ code: 'LISTING_FAILED', message: expect.stringContaining(`${CSV1}\\to:`) }]);
  });

  it.each(['off', 'running'] as const)('is followed, and leaves no doubt, when the VM is %s', async (power) => {
    const { estate, node2 } = smallCluster();
    const disk = node2.addStrayDisk(`${CSV1}\\real\\data.vhdx`);
    node2.addStrayDisk(`${CSV1}\\real\\old.vhdx`);
    node2.addJunction(`${CSV1}\\links\\to`, `${CSV1}\\real`);
    node2.addVm('web', { folder: CSV1, power }).attach(disk, `${CSV1}\\links\\to\\data.vhdx`);
    const { scan } = await served(estate);
    const found = { complete: true, orphaned: [`${CSV1}\\real\\old.vhdx`], uncertain: [] };
    expect(await scan()).toMatchObject(found);
    expect(await scan({ paths: [`${CSV1}\\real`] })).toMatchObject(found);
  });
});

describe('the folder of a VM behind a junction outside the scan', () => {
  it('puts the files with its GUID in doubt when the junction cannot be followed', async () => {
    const { estate, host } = smallHost({ release: '2012 R2' });
    host.addJunction('C:\\Links\\vms', 'D:\\VMs');
    host.addVm('web', { folder: 'C:\\Links\\vms', power: 'saved', disks: [] });
    const { scan, server } = await served(estate);
    expect(await scan(SCOPE)).toMatchObject({ complete: true, nodes: [] });

    const asksForFolder = (request: LabRequest) => sendsPath(request, 'C:\\Links\\vms\\web\\Virtual Machines');
    server.winrm(host).faults.inject(asksForFolder, 'fail', { times: Infinity });
    const { orphaned, uncertain, complete } = await scan(SCOPE);
    expect(uncertain).toEqual([expect.stringMatching(/\.bin$/), expect.stringMatching(/\.vsv$/)]);
    expect({ orphaned, complete }).toEqual({ orphaned: [], complete: false });
  });
});
