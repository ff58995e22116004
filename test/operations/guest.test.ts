import fs from 'node:fs';
import path from 'node:path';
import { listenHttps } from '../../src/lab/https-listener';
import { guestIn } from '../../src/lab/vsphere/estate/guest';
import { folderWith } from '../helpers/folder';
import { serviceFor } from '../helpers/service';
import { ended, LOGIN, provisioningLab, type ProvisioningLab } from './provisioning-lab';

let lab: ProvisioningLab;
let stateDir: string;
beforeAll(async () => {
  stateDir = await folderWith({});
  lab = await provisioningLab({ stateDir });
});
afterEach(() => {
  lab.server.faults.clear();
  lab.server.behaviour.transferOrigin = 'https://*:443';
});
afterAll(() => lab.close());

const guest = (name = 'linux') => guestIn(lab.estate.vm(name));
const script = (text: string, more = '', vm = 'linux') =>
  `runGuestScript(vms: ["${vm}"], ${LOGIN}, script: ${JSON.stringify(text)} ${more})`;
const copyIn = (file: string, more: string) => `copyFileToGuest(vms: ["linux"], ${LOGIN}, path: "${file}", ${more})`;
const copyOut = (file: string, more = '') => `copyFileFromGuest(vms: ["linux"], ${LOGIN}, path: "${file}" ${more})`;
const leftovers = (name = 'linux') =>
  [...guest(name).files.keys(), ...guest(name).folders].filter((each) => each.includes('vmgraph-'));

describe('runGuestScript', () => {
  it.each([
    ['linux', ''],
    ['linux', 'shell: BASH'],
    ['windows', ''],
    ['windows', 'shell: CMD'],
  ])('gives output and exit code on %s %s, with the script off the command line', async (vm, shell) => {
    const item = await lab.item(script('echo "grüß" & <x>\r\nexit 3', shell, vm));
    expect(item).toMatchObject({ state: 'FAILED', exitCode: 3, output: '"grüß" & <x>\n' });
    expect(guest(vm).processes.at(-1)!.commandLine).not.toContain('grüß');
    expect(leftovers(vm)).toEqual([]);
  });

  it('ends a script at its timeout, and keeps what it printed', async () => {
    const item = await lab.item(script('echo begun\nsleep 600', 'timeout: "30ms"'));
    expect(item).toMatchObject({ ...ended('FAILED', 'did not end within 30ms'), exitCode: null, output: 'begun\n' });
    expect(guest().processes.at(-1)!.end).toBeDefined();
    expect(leftovers()).toEqual([]);
  });

  it('ends the script and tidies up when the job is cancelled', async () => {
    const running = new Promise((resolve) => lab.server.faults.inject('ListProcessesInGuest', resolve));
    const { started } = await lab.service.data(`mutation { started: ${script('sleep 600')} { id } }`);
    await running;
    const { cancelJob } = await lab.service.data(
      'mutation ($id: ID!) { cancelJob(id: $id) { state caller cancelledBy } }',
      started,
    );
    expect(cancelJob).toEqual({ state: 'CANCELLED', caller: expect.any(String), cancelledBy: cancelJob.caller });
    expect(guest().processes.at(-1)!.end).toBeDefined();
    expect(leftovers()).toEqual([]);
  });

  it('says when the output is cut', async () => {
    const item = await lab.item(script(`echo ${'x'.repeat(300_000)}`));
    expect(item).toMatchObject(ended('SUCCEEDED', 'first 256.0 KiB of 293.0 KiB'));
    expect(item.output).toHaveLength(256 * 1024);
  });

  it.each(['StartProgramInGuest', 'PUT /guestFile', 'ListProcessesInGuest', 'DeleteFileInGuest'])(
    'runs once when the reply to %s is lost',
    async (operation) => {
      const before = guest().processes.length;
      const injection = lab.server.faults.inject(operation, 'lose-reply');
      expect(await lab.item(script('echo once'))).toMatchObject({ state: 'SUCCEEDED', output: 'once\n' });
      expect([injection.hits, guest().processes.length, leftovers()]).toEqual([1, before + 1, []]);
    },
  );

  it('does not resend a start that never arrived', async () => {
    const before = guest().processes.length;
    lab.server.faults.inject('StartProgramInGuest', 'drop');
    expect(await lab.item(script('echo once'))).toMatchObject(ended('FAILED', 'not sent again'));
    expect([guest().processes.length, leftovers()]).toEqual([before, []]);
  });

  it('leaves a file that the script made beside itself', async () => {
    const windows = guest('windows');
    windows.interpret = () => (windows.files.set(`${leftovers('windows').at(-1)}\\mine`, Buffer.of(1)), {});
    expect(await lab.item(script('a', '', 'windows'))).toMatchObject(ended('SUCCEEDED', 'may be left'));
    expect([...windows.files.keys()]).toEqual([expect.stringMatching(/mine$/)]);
  });

  it.each([
    [script('a', '', 'off'), 'SKIPPED', 'not running'],
    [script('a', '', 'bare'), 'FAILED', 'VMware Tools is not running'],
    [script('a', 'shell: CMD'), 'FAILED', 'Choose SH or BASH'],
    [script('a', 'dryRun: true'), 'PLANNED', 'with SH'],
    [script('a').replace('guest-P', 'p'), 'FAILED', 'refused the user name or password'],
  ])('starts nothing for %s', async (mutation, state, words) => {
    const before = lab.server.faults.count('StartProgramInGuest');
    expect(await lab.item(mutation)).toMatchObject(ended(state, words));
    expect(lab.server.faults.count('StartProgramInGuest')).toBe(before);
  });

  it('needs allowGuestOperations beside allowChanges', async () => {
    const service = await serviceFor({ sources: [{ ...lab.server.source(), allowChanges: true }] });
    const error = await service.error(`mutation { ${copyOut('/etc/a')} { id } }`).finally(() => service.close());
    expect(error).toMatchObject({ code: 'FORBIDDEN', message: expect.stringContaining('allowGuestOperations') });
  });

  it('stores neither login, script nor output, and still tells a retry from another script', async () => {
    const key = 'idempotencyKey: "stored-key"';
    const { id, items } = await lab.job(script('echo hush-hush', key));
    expect(items[0].output).toBe('hush-hush\n');
    expect((await lab.job(script('echo hush-hush', key).replace('guest-P', 'p'))).id).toBe(id);
    expect((await lab.refusal(script('echo hush-husH', key))).message).toContain('another request');
    const files = fs
      .readdirSync(stateDir, { recursive: true, encoding: 'utf8' })
      .map((name) => path.join(stateDir, name));
    const stored = files
      .filter((file) => fs.statSync(file).isFile())
      .map((file) => fs.readFileSync(file, 'latin1'))
      .join();
    expect(['stored-key', 'hush', 'Passw0rd', '"admin"'].filter((text) => stored.includes(text))).toEqual([
      'stored-key',
    ]);
  });
});

describe('copying files', () => {
  it('carries bytes both ways, and overwrites only when asked', async () => {
    expect(await lab.item(copyIn('/etc/a', 'content: "AP+A", encoding: BASE64'))).toMatchObject({ state: 'SUCCEEDED' });
    expect(await lab.item(copyIn('/etc/a', 'content: "é"'))).toMatchObject(ended('FAILED', 'overwrite'));
    expect(await lab.item(copyOut('/etc/a'))).toMatchObject(ended('FAILED', 'BASE64'));
    expect((await lab.item(copyOut('/etc/a', 'encoding: BASE64'))).output).toBe('AP+A');
    await lab.item(copyIn('/etc/a', 'content: "é", overwrite: true'));
    expect((await lab.item(copyOut('/etc/a'))).output).toBe('é');
    await lab.item(copyIn('/etc/empty', 'content: ""'));
    expect((await lab.item(copyOut('/etc/empty'))).output).toBe('');
  });

  it('refuses what is too large, not Base64, or no whole path', async () => {
    guest().files.set('/etc/big', Buffer.alloc(2 ** 20 + 1));
    expect(await lab.item(copyOut('/etc/big'))).toMatchObject(ended('FAILED', 'over the limit'));
    expect(await lab.item(copyOut('notes.txt'))).toMatchObject(ended('FAILED', 'no whole path'));
    expect((await lab.refusal(copyIn('/etc/b', `content: "${'x'.repeat(2 ** 20 + 1)}"`))).message).toContain(
      'over the limit',
    );
    expect((await lab.refusal(copyIn('/etc/b', 'content: "a!b", encoding: BASE64'))).message).toContain('not Base64');
  });

  it('goes only to a host of the source whose certificate is on record, and without the cookie', async () => {
    const cookies: unknown[] = [];
    const esxi = await listenHttps((request, _, response) =>
      Promise.resolve(void (cookies.push(request.headers.cookie), response.end('host'))),
    );
    const readAt = (origin: string, sslThumbprint: string) => {
      lab.hosts[1]!.set({ sslThumbprint });
      lab.server.behaviour.transferOrigin = origin;
      return lab.item(copyOut('/etc/c'));
    };
    guest().files.set('/etc/c', Buffer.from('four'));
    const byName = esxi.url.replace('127.0.0.1', 'localhost');
    try {
      expect(await readAt(esxi.url, esxi.thumbprint)).toMatchObject(ended('FAILED', 'no host of'));
      expect(await readAt(byName.replace('https', 'http'), esxi.thumbprint)).toMatchObject(
        ended('FAILED', 'without TLS'),
      );
      expect(await readAt(byName, Array(20).fill('AB').join(':'))).toMatchObject(ended('FAILED', 'certificate'));
      expect(cookies).toEqual([]);
      expect((await readAt(byName, esxi.thumbprint.toLowerCase())).output).toBe('host');
      expect(cookies).toEqual([undefined]);
    } finally {
      await esxi.close();
    }
  });
});
