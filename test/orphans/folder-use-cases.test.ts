import fs from 'node:fs';
import path from 'node:path';
import { addFiles, folderWith, guid, hyperv, vhdx, vmdk, vmsd, vmx } from '../helpers/folder';
import { blank, each, estate, estateAt, EXPLAIN, ORPHAN, SCAN, VOLUME, WEB } from './folder-estate';

describe('in use', () => {
  it('is the disk of a VM or template in whichever folder', async () => {
    const { expectVerdicts } = await estate({
      'web/web.vmx': vmx('web01', ['../data/logs.vmdk']),
      'gold/gold.vmtx': vmx('gold', ['gold.vmdk']),
      ...vmdk('data/logs.vmdk'),
      ...vmdk('gold/gold.vmdk'),
    });
    await expectVerdicts(each(['data/logs.vmdk', 'gold/gold.vmdk'], 'IN_USE ATTACHED'));
  });

  it("is each ancestor, such as a linked clone's base, and no child", async () => {
    const leftovers = { ...vhdx('h/diff3.avhdx', '.\\diff2.avhdx'), ...vmdk('c/c-000002.vmdk', 'c.vmdk') };
    const { expectVerdicts } = await estate({
      'c/c.vmx': vmx('clone', ['c.vmdk']),
      ...vmdk('c/c.vmdk', '../base/base.vmdk'),
      ...vmdk('base/base.vmdk'),
      ...hyperv('h', 'db', ['D:\\h\\diff2.avhdx']),
      ...vhdx('h/root.vhdx'),
      ...vhdx('h/diff1.avhdx', '.\\root.vhdx'),
      ...vhdx('h/diff2.avhdx', '.\\diff1.avhdx'),
      ...leftovers,
    });
    await expectVerdicts({
      ...each(['base/base.vmdk', 'h/root.vhdx', 'h/diff1.avhdx'], 'IN_USE PARENT_OF'),
      'base/base-flat.vmdk': 'IN_USE COMPANION_OF',
      ...each(leftovers, ORPHAN),
    });
  });

  it('is a parent whose identity does not match', async () => {
    const files = {
      ...WEB,
      ...vmdk('web/web.vmdk', '../b/b.vmdk'),
      ...vmdk('b/b.vmdk', undefined, { cid: '0badc0de' }),
    };
    const { explain } = await estate(files);
    expect((await explain('b/b.vmdk')).verdict).toBe('IN_USE');
  });

  it('is a disk that only a snapshot, a checkpoint or a VM being imported has', async () => {
    const delta = `os_${guid('1')}.avhdx`;
    const { expectVerdicts, explain } = await estate(
      {
        ...WEB,
        'web/web.vmsd': vmsd([{ name: 'Other branch', disks: ['web-000003.vmdk'] }]),
        ...vmdk('web/web-000003.vmdk', 'web.vmdk'),
        ...hyperv('db/Virtual Machines', 'db', ['D:\\disks\\os.vhdx']),
        ...hyperv('db/Snapshots', 'Before patch', [`D:\\disks\\${delta}`]),
        ...hyperv('Planned Virtual Machines', 'new', ['D:\\disks\\new.vhdx']),
        ...vhdx('disks/os.vhdx'),
        ...vhdx('disks/new.vhdx'),
        ...vhdx(`disks/${delta}`, '.\\os.vhdx'),
      },
      ['D:\\'],
    );
    await expectVerdicts({
      ...each(['web/web-000003.vmdk', `disks/${delta}`], 'IN_USE SNAPSHOT'),
      'disks/new.vhdx': 'IN_USE PLANNED_VM',
    });
    expect(await explain(`disks/${delta}`)).toMatchObject({
      reasons: [{ message: expect.stringContaining("checkpoint 'Before patch' of db") }],
      usedBy: [{ name: 'db' }],
    });
  });

  it('is a companion of a live disk', async () => {
    const companions = {
      ...blank('web/web-ctk.vmdk', 'h/os.vhdx.rct', 'h/os.vhdx.mrt'),
      ...vmdk('web/web-digest.vmdk'),
      ...vhdx(`h/set_${guid('member')}.avhdx`),
    };
    const { expectVerdicts } = await estate({
      ...WEB,
      ...vmdk('web/web.vmdk', undefined, { changeTrackPath: 'web-ctk.vmdk' }),
      ...hyperv('h', 'db', ['D:\\h\\os.vhdx', 'D:\\h\\set.vhds']),
      ...vhdx('h/os.vhdx'),
      ...blank('h/set.vhds'),
      ...companions,
    });
    await expectVerdicts(each([...Object.keys(companions), 'web/web-flat.vmdk'], 'IN_USE COMPANION_OF'));
  });

  it('is the -flat of a live disk whose descriptor is gone', async () => {
    const { root, explain } = await estate(WEB);
    fs.rmSync(path.join(root, 'web/web.vmdk'));
    expect(await explain('web/web-flat.vmdk')).toMatchObject({
      verdict: 'IN_USE',
      reasons: [{ code: 'COMPANION_OF' }],
    });
  });

  it("is a live VM's configuration, state, swap and logs, wherever they lie", async () => {
    const id = guid('db').toUpperCase();
    const settings = { 'sched.swap.derivedName': `${VOLUME}/swap/web-1a2b.vswp`, workingDir: '../work' };
    const files = {
      ...blank('web/vmware.log', 'web/vmware-3.log', 'web/web.nvram', 'web/web.vmxf', 'web/vmx-web-1.vswp'),
      ...blank('swap/web-1a2b.vswp', 'work/web-Snapshot1.vmsn', 'work/web-Snapshot1.vmem'),
      ...blank(`h/${id}.VMRS`, `h/${id}.vmgs`, `h/${id}/${id}.bin`, `h/${id}/${id}.vsv`, `paging/${id}.slp`),
      'web/web.vmx': vmx('web01', [], { settings }),
      'web/web.vmsd': '',
      ...hyperv('h', 'db', []),
    };
    await (await estate(files)).expectVerdicts(each(files, 'IN_USE VM_FILE'));
  });

  it.each([
    [`${VOLUME}/d/a.vmdk`, VOLUME],
    ['/vmfs/volumes/ds1/d/a.vmdk', '[ds1]'],
    ['[ds1] d/x/../a.vmdk', '[ds1]'],
    ['\\\\?\\d:\\vms\\D\\A.VMDK', 'D:\\VMs'],
    ['\\\\FS1\\vms\\D\\A.vmdk', '\\\\fs1\\VMS'],
    ['..\\D\\A.VMDK', 'D:\\'],
    ['../alias/a.vmdk', 'D:\\'],
    ['link.vmdk', 'D:\\'],
  ])('is a disk spelt %s', async (spelt, knownAs) => {
    const links = { alias: { linkTo: 'd' }, 'web/link.vmdk': { linkTo: '../d/a.vmdk' } };
    const files = { 'web/web.vmx': vmx('web01', [spelt]), ...vmdk('d/a.vmdk'), ...vmdk('d/b.vmdk'), ...links };
    const { expectVerdicts } = await estate(files, [knownAs]);
    await expectVerdicts({ 'd/a.vmdk': 'IN_USE ATTACHED', ...each(vmdk('d/b.vmdk'), ORPHAN) });
  });

  it('is a file that is no disk, spelt in another case', async () => {
    const { expectVerdicts } = await estate({ ...hyperv('h', 'db', ['D:\\MEDIA\\BOOT.VFD']), 'media/boot.vfd': 'x' }, [
      'D:\\',
    ]);
    await expectVerdicts({ 'media/boot.vfd': 'IN_USE ATTACHED' });
  });

  it('is a hard link to a live disk', async () => {
    const { root, scan } = await estate({ ...hyperv('h', 'db', ['D:\\h\\os.vhdx']), ...vhdx('h/os.vhdx') });
    fs.linkSync(path.join(root, 'h/os.vhdx'), path.join(root, 'second.vhdx'));
    expect((await scan()).files).toEqual({});
  });

  it('is a disk that a .vmcx names, or that an export brought along', async () => {
    const { expectVerdicts } = await estate({
      ...hyperv('db/Virtual Machines', 'db', ['C:\\ClusterStorage\\Volume1\\db\\OS.vhdx'], 'vmcx'),
      ...vhdx('db/Virtual Hard Disks/os.vhdx'),
      ...vhdx('db/Virtual Hard Disks/old.vhdx'),
    });
    await expectVerdicts({
      'db/Virtual Hard Disks/os.vhdx': 'IN_USE ATTACHED',
      'db/Virtual Hard Disks/old.vhdx': ORPHAN,
    });
  });

  it('is the parent of a disk whose device is switched off', async () => {
    const settings = { 'scsi0:1.present': 'FALSE', 'scsi0:1.fileName': 'off.vmdk' };
    const files = { 'a/a.vmx': vmx('a', [], { settings }), ...vmdk('a/off.vmdk', '../b/b.vmdk'), ...vmdk('b/b.vmdk') };
    await (await estate(files)).expectVerdicts({ 'b/b.vmdk': 'IN_USE PARENT_OF' });
  });

  it("is a disk that another folder's VM uses, whatever the scope", async () => {
    const other = await folderWith({ 'c/c.vmx': vmx('clone', [`${VOLUME}/base/base.vmdk`]) });
    const root = await folderWith({ ...vmdk('base/base.vmdk'), ...vmdk('base/old.vmdk') });
    const { scan, expectVerdicts } = await estateAt(root, [VOLUME], {}, [
      { name: 'other', type: 'folder', path: other },
    ]);
    expect(Object.keys((await scan({ sources: ['nfs'] })).files)).toEqual(['base/old-flat.vmdk', 'base/old.vmdk']);
    await expectVerdicts({ 'base/base.vmdk': 'IN_USE ATTACHED', ...each(vmdk('base/old.vmdk'), ORPHAN) });
  });

  it('is a disk that was attached since the last poll', async () => {
    const { root, expectVerdicts } = await estate(vmdk('web/web.vmdk'));
    await addFiles(root, WEB);
    await expectVerdicts({ 'web/web.vmdk': 'IN_USE ATTACHED' });
  });
});

describe('left alone', () => {
  it('are pass-through disks and empty drives', async () => {
    const { expectVerdicts } = await estate({
      'a/a.vmx': vmx('a', ['/vmfs/devices/disks/naa.600']),
      ...hyperv('h', 'db', ['\\\\.\\PhysicalDrive2', '']),
    });
    await expectVerdicts({});
  });

  it('are files that no hypervisor makes for a VM, and folders of copies', async () => {
    const { expectVerdicts } = await estate({
      ...blank('a.iso', 'a.ova', 'notes.txt', 'backup.log', 'firmware.bin'),
      [`${guid('report')}.xml`]: '<report/>',
      ...vmdk('.snapshot/hourly/a.vmdk'),
      ...vhdx('$RECYCLE.BIN/a.vhdx'),
    });
    await expectVerdicts({});
  });

  it('is whatever a link leads to outside the root', async () => {
    const links = { out: { linkTo: '../outside' }, 'a.vmdk': { linkTo: '../outside/a.vmdk' } };
    const { scan, service, root } = await estate({ ...vmdk('../outside/a.vmdk'), ...links });
    const open = jest.spyOn(fs.promises, 'open');
    expect((await scan()).files).toEqual({});
    const outside = path.join(root, '../outside');
    expect(await service.error(EXPLAIN, { file: { path: path.join(outside, 'a.vmdk') } })).toMatchObject({
      code: 'NOT_FOUND',
    });
    for (const [folder, code] of [
      [outside, 'PATH_NOT_FOUND'],
      [path.join(root, 'out'), 'LISTING_FAILED'],
    ]) {
      const { orphanFiles } = await service.data(SCAN, { scope: { paths: [folder] } });
      expect(orphanFiles).toMatchObject({ nodes: [], scan: { complete: false, gaps: [{ code }] } });
    }
    expect(await service.error(EXPLAIN, { file: { path: path.join(root, 'out/a.vmdk') } })).toMatchObject({
      code: 'FORBIDDEN',
    });
    expect(open).not.toHaveBeenCalled();
  });
});
