import { X509Certificate } from 'node:crypto';
import { EXPIRY_SHAPES } from '../../../src/lab/vsphere/behaviour';
import backoff = require('../../../src/support/backoff');
import { connect, serve, smallEstate } from './lab';

describe('the mirror', () => {
  it('publishes an inventory of several pages only when it is whole', async () => {
    const { estate, datastore } = smallEstate();
    for (let count = 0; count < 110; count++) estate.addVm(`vm${count}`, { datastore, disks: [] });
    const lab = await serve(estate);
    const probe = await connect(lab).sync();
    expect(probe.health).toMatchObject({ status: 'READY', product: { instanceUuid: estate.instanceUuid } });
    expect([probe.vms.length, probe.replacements]).toEqual([111, 1]);

    const { references } = await probe.evidence();
    expect(new Set(references.map(({ user }) => user)).size).toBe(111);
    expect(lab.faults.count('ContinueRetrievePropertiesEx')).toBeGreaterThan(0);
    lab.faults.inject('ContinueRetrievePropertiesEx', 'cut-short');
    expect((await probe.evidence()).holes).toMatchObject([{ code: 'INVENTORY_INCOMPLETE', anySharedPlace: true }]);
  });

  it('follows changes', async () => {
    const { estate, datastore, web } = smallEstate();
    const probe = await connect(await serve(estate)).sync();
    web.set({ power: 'poweredOff' });
    await probe.until(() => probe.vm('web')?.powerState === 'OFF');
    web.snapshots.take('Before patch');
    await probe.until(() => probe.vm('web')?.snapshots.length);
    expect(probe.vm('web')).toMatchObject({
      disks: [{ path: '[ds1] web/web-000001.vmdk' }],
      snapshots: [{ name: 'Before patch', disks: [{ path: '[ds1] web/web.vmdk' }] }],
    });
    estate.addVm('a/b', { datastore });
    web.unregister();
    await probe.until(() => probe.vm('a/b') && !probe.vm('web'));
    expect(probe.replacements).toBe(1);
  });

  it('keeps its layout while a datastore only fills up, and renews it when one is lost', async () => {
    const { estate, datastore } = smallEstate();
    const probe = await connect(await serve(estate)).sync();
    const stated = () => [...probe.records.values()].find((record) => record.type === 'Datastore');
    const [layout, freeBytes] = [probe.source.layout(), stated()?.freeBytes];
    estate.addVm('more', { datastore });
    await probe.until(() => stated()?.freeBytes !== freeBytes);
    expect(probe.source.layout()).toBe(layout);
    datastore.set({ accessible: false });
    await probe.until(() => !stated()?.accessible);
    expect(probe.source.layout()).not.toBe(layout);
  });

  it('lists a VM with no configuration, and one whose notes are not UTF-8', async () => {
    const { estate, datastore } = smallEstate();
    estate.addVm('lost', { datastore, connectionState: 'inaccessible' });
    estate.addVm('latin', { datastore, notes: Buffer.from('caf\xe9', 'latin1') });
    const probe = await connect(await serve(estate)).sync();
    expect(probe.health.status).toBe('READY');
    expect(probe.vm('lost')).toMatchObject({ disks: [], configProblem: expect.stringContaining('inaccessible') });
    expect(probe.vm('latin')?.notes).toBe('caf\uFFFD');
  });

  it('is degraded while a property cannot be read', async () => {
    const { estate, web } = smallEstate();
    web.set({ unreadable: ['snapshot'] });
    const probe = await connect(await serve(estate)).sync();
    expect(probe.health).toMatchObject({ status: 'DEGRADED', error: expect.stringContaining('web') });
    web.set({ unreadable: [] });
    web.snapshots.take('one');
    await probe.until(() => probe.health.status === 'READY');
  });

  it('starts afresh when the server forgets its version, and logs out at the end', async () => {
    const lab = await serve(smallEstate().estate);
    const probe = await connect(lab).sync();
    lab.forgetVersions();
    await probe.until(() => probe.replacements === 2);
    expect(probe.reports.map(({ status }) => status)).not.toContain('UNREACHABLE');
    await probe.source.close();
    expect(lab.sessions()).toEqual([]);
  });

  it('mirrors a standalone host of 6.5', async () => {
    const { estate } = smallEstate({ standalone: true, version: '6.5.0' });
    const probe = await connect(await serve(estate)).sync();
    expect([probe.health.status, probe.vms.length]).toEqual(['READY', 1]);
    expect((await probe.evidence()).holes).toEqual([]);
  });

  it.each(EXPIRY_SHAPES)('logs in again after an expiry shown as %s', async (shape) => {
    const { estate, web } = smallEstate();
    const lab = await serve(estate);
    const probe = connect(lab);
    const { references } = await probe.evidence();
    lab.faults.inject('RetrievePropertiesEx', () => lab.expireSessions(shape), { skip: 1 });
    expect(await probe.evidence()).toMatchObject({ references, holes: [] });
    expect(lab.faults.count('Login')).toBe(2);

    await probe.sync();
    lab.expireSessions(shape);
    web.set({ cpus: 8 });
    await probe.until(() => probe.vm('web')?.cpuCount === 8 && probe.replacements === 2);
    expect(probe.reports.map(({ status }) => status)).not.toContain('UNREACHABLE');
  });

  it('keeps its records through a failure, backs off, and drops what vanished meanwhile', async () => {
    const { estate, web } = smallEstate();
    const lab = await serve(estate);
    const probe = await connect(lab).sync();
    const delay = jest.spyOn(backoff, 'backoffDelay').mockReturnValue(0);
    lab.faults.inject('WaitForUpdatesEx', 'drop', { times: 3 });
    web.set({ cpus: 4 });
    await probe.until(() => probe.health.status === 'UNREACHABLE');
    expect(probe.vm('web')).toBeDefined();
    web.unregister();
    await probe.until(() => probe.health.status === 'READY');
    expect(probe.vms).toEqual([]);
    expect(delay.mock.calls).toEqual([[1], [2], [3]]);
    delay.mockRestore();
  });

  it('is not delayed by another source that hangs', async () => {
    const hung = await serve(smallEstate().estate);
    hung.faults.inject(() => true, 'hang', { times: Infinity });
    const stuck = connect(hung);
    stuck.source.start(stuck);
    const well = await connect(await serve(smallEstate().estate)).sync();
    expect([stuck.health.status, well.health.status]).toEqual(['SYNCING', 'READY']);
    const impatient = await connect(hung, { timeoutMs: 50 }).sync();
    expect(impatient.health).toMatchObject({ status: 'UNREACHABLE', error: expect.stringContaining('did not answer') });
  });

  it('tries a refused password once, and never shows it', async () => {
    const lab = await serve(smallEstate().estate);
    const probe = await connect(lab, { password: 'wrong-secret' }).sync();
    const said = JSON.stringify([probe.health, await probe.evidence(), await probe.check()]);
    expect(probe.health.error).toContain('refused the user name or password');
    expect(said).not.toContain('wrong-secret');
    expect(lab.faults.count('Login')).toBe(1);
  });
});

describe('TLS', () => {
  it('accepts an authority, either thumbprint, or insecure', async () => {
    const lab = await serve(smallEstate().estate);
    const sha1 = new X509Certificate(lab.certificate).fingerprint;
    for (const tls of [
      { ca: lab.certificate },
      { thumbprint: sha1 },
      { thumbprint: lab.thumbprint },
      { insecure: true },
    ]) {
      expect((await connect(lab, { tls }).sync()).health.status).toBe('READY');
    }
  });

  it.each([{}, { thumbprint: Array(32).fill('AB').join(':') }])(
    'sends nothing, and prints the thumbprint, with %j',
    async (tls) => {
      const lab = await serve(smallEstate().estate);
      const probe = await connect(lab, { tls }).sync();
      expect(probe.health).toMatchObject({ status: 'UNREACHABLE', error: expect.stringContaining(lab.thumbprint) });
      expect(await probe.check()).toMatchObject([{ name: 'TLS', outcome: 'failed' }]);
      expect(lab.faults.count()).toBe(0);
    },
  );
});
