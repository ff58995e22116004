import fs from 'node:fs';
import path from 'node:path';
import { Command } from 'commander';
import { run as exportInventory } from '../../src/cli/commands/export';
import { run as findings } from '../../src/cli/commands/findings';
import { run as orphans } from '../../src/cli/commands/orphans';
import { run as snapshots } from '../../src/cli/commands/snapshots';
import { run as vmFolders } from '../../src/cli/commands/vm-folders';
import { run as vms } from '../../src/cli/commands/vms';
import * as lists from '../../src/cli/list-options';
import { minAgeOption, withEstateOptions } from '../../src/cli/options';
import { withOutputOptions } from '../../src/cli/output/destination';
import signals = require('../../src/cli/signals');
import syncedService = require('../../src/cli/synced-service');
import { type Lab, startLab } from '../../src/lab/start-lab';
import { folderWith, vmdk, vmx } from '../helpers/folder';
import { serviceFor, type TestService } from '../helpers/service';

/** The demo is read once, and serves every command that asks for `--demo`. */
let demo: TestService;
let lab: Lab;

const { readFromService } = syncedService;
jest
  .spyOn(syncedService, 'readFromService')
  .mockImplementation((options, read: any) =>
    options.demo ? read(demo, { sources: [], shares: [] }) : readFromService(options, read),
  );
// The handlers of signals would outlive the test.
jest.spyOn(signals, 'interruptible').mockImplementation((work) => work);

beforeAll(async () => {
  lab = await startLab();
  demo = await serviceFor({ sources: lab.sources, shares: lab.shares });
}, 60_000);

afterAll(async () => {
  await demo.close();
  await lab.close();
});

/** The program loads its commands with `import()`, which Jest lacks. */
const COMMANDS: Record<string, [(command: Command) => unknown, (options: any, operands: string[]) => Promise<number>]> =
  {
    vms: [lists.withVMOptions, vms],
    snapshots: [lists.withSnapshotOptions, snapshots],
    findings: [lists.withFindingOptions, findings],
    'vm-folders': [lists.withVMFolderOptions, vmFolders],
    export: [lists.withExportOptions, exportInventory],
    orphans: [(command) => withOutputOptions(withEstateOptions(command).addOption(minAgeOption())), orphans],
  };

async function vmgraph(words: string, ...more: string[]) {
  const [name, ...args] = [...words.split(' '), ...more];
  const [addOptions, run] = COMMANDS[name];
  const command = new Command(name).exitOverride();
  addOptions(command);
  command.parse(args, { from: 'user' });
  const output = { stdout: '', stderr: '' };
  const spies = (['stdout', 'stderr'] as const).map((name) =>
    jest.spyOn(process[name], 'write').mockImplementation((text: any, done?: any) => {
      output[name] += text;
      done?.();
      return true;
    }),
  );
  try {
    const code = await run(command.opts(), command.args);
    return { code, ...output };
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
}

async function json(words: string) {
  return JSON.parse((await vmgraph(`${words} --demo --format json`)).stdout);
}

describe('on the demo estate', () => {
  it.each([
    ['WEB-*', ['web-01', 'web-02']],
    ['--mac 0050.563a.1107', ['staging-01', 'staging-02']],
    ['--ip 198.51.100.22', ['erp-01']],
    ['--source branch-hv --state off', ['timeclock']],
    ['--host fra-lab-*', ['staging-01']],
    ['--templates --platform vsphere', ['rhel-9', 'ubuntu-24.04']],
    ['--min-memory 64GB', ['sql-01']],
  ])('vms %s selects %j', async (filter, names) => {
    expect((await json(`vms ${filter}`)).vms.map(({ name }: any) => name)).toEqual(names);
  });

  it.each([
    ['sql-01 --min-size 40GiB --sort size', ['CU12 trial', 'Baseline']],
    ['erp-01 --older-than 100d --newer-than 200d', ['Payroll module trial']],
    ['--created-by dba', ['Before CU14']],
  ])('snapshots %s selects %j', async (filter, names) => {
    expect((await json(`snapshots ${filter}`)).snapshots.map(({ name }: any) => name)).toEqual(names);
  });

  it('lists the unregistered VM folders', async () => {
    const { code, stdout } = await vmgraph('vm-folders --demo --unregistered');
    expect(stdout).toMatch(/^jenkins-old +VM +NO +yes +demo-vcenter +\[ssd-01\] jenkins-old\/jenkins-old.vmx$/m);
    expect(stdout).not.toContain('web-01');
    expect(code).toBe(0);
  });

  it.each([
    ['', 0],
    [' --fail-on critical', 0],
    [' --fail-on warning', 1],
    [' --fail-on info', 1],
    [' --fail-on warning --subject nobody', 0],
  ])('findings with warnings%s exits with %i', async (options, code) => {
    expect(await vmgraph(`findings --demo --check old-snapshot${options}`)).toMatchObject({ code, stderr: '' });
  });

  it('fails a monitoring check on a check that could not see everything', async () => {
    const root = await folderWith({ 'damaged/damaged.vmx': '\0\0\0' });
    const { code, stderr } = await vmgraph('findings --check old-snapshot --fail-on critical --folder', root);
    expect(stderr).toMatch(/^warning: Not fully checked \(old-snapshot\).*damaged/m);
    expect(code).toBe(1);
  });

  it.each([
    ['findings --source vc9', 'no such source'],
    ['findings --check old-snapshots', 'old-snapshot'],
    ['findings --fail-on info --min-severity critical', 'would hide findings'],
    ['vms --group nobody', 'nobody'],
    ['vms --delimiter semicolon', 'needs --format csv'],
    ['vms --output vms.xlsx', 'use vmgraph export'],
    ['export --output vms.csv', 'ends in .xlsx'],
  ])('refuses %s', async (words, message) => {
    await expect(vmgraph(`${words} --demo`)).rejects.toMatchObject({
      code: expect.stringMatching(/BAD_USER_INPUT|NOT_FOUND/),
      message: expect.stringContaining(message),
    });
  });
});

describe('on a folder', () => {
  const estate = async () => {
    const root = await folderWith({
      'a/a.vmx': vmx('=cmd\u001B[2J', []),
      ...vmdk('old/old.vmdk'),
    });
    return { root, outside: path.dirname(root) };
  };

  it.each([
    ['table', '\n=cmd\\u001b[2J '],
    ['csv', "\r\n'=cmd\\u001b[2J,"],
    ['json', '"=cmd\\u001b[2J"'],
  ])('keeps a name as text in %s', async (format, shown) => {
    const { stdout } = await vmgraph(`vms --format ${format} --folder`, (await estate()).root);
    expect(stdout).toContain(shown);
  });

  it('writes orphans with their verdicts to a file, in the format of its extension', async () => {
    const { root, outside } = await estate();
    const file = path.join(outside, 'orphans.csv');
    fs.writeFileSync(file, 'yesterday');
    expect(await vmgraph('orphans --min-age 0 --folder', root, '-o', file)).toMatchObject({ code: 0, stdout: '' });
    expect(fs.readFileSync(file, 'utf8')).toMatch(/^\uFEFFVerdict,Path,.*\r\n(ORPHANED,.*old.*,TRUE\r\n){2}$/);
    expect(fs.readdirSync(outside).sort()).toEqual(['orphans.csv', 'root']);
  });

  it('writes nothing inside a source, even through a link', async () => {
    const { root, outside } = await estate();
    fs.symlinkSync(path.join(root, 'a'), path.join(outside, 'link'), 'junction');
    for (const file of [path.join(root, 'vms.csv'), path.join(outside, 'link', 'vms.csv')]) {
      await expect(vmgraph('vms --folder', root, '-o', file)).rejects.toThrow('never writes on storage that it scans');
      expect(fs.existsSync(file)).toBe(false);
    }
  });

  it('says in every format that a source is down, and fails', async () => {
    const { root, outside } = await estate();
    const config = path.join(outside, 'vmgraph.yaml');
    const sources = [root, path.join(outside, 'gone')].map((at) => ({
      name: path.basename(at),
      type: 'folder',
      path: at,
    }));
    fs.writeFileSync(config, JSON.stringify({ sources }));
    for (const [words, sign, ...more] of [
      ['vms', /=cmd[^]*\nINCOMPLETE/],
      ['vms --format csv', /\n"?INCOMPLETE: Source 'gone'[^]*=cmd.*,FALSE\r\n$/],
      ['snapshots --format json', /"complete": false/],
      ['orphans --format csv', /^.*\r\nINCOMPLETE: orphaned files may be missing.*,FALSE\r\n/],
      ['export -o', /^Wrote /, path.join(outside, 'all.xlsx')],
    ] as const) {
      const { code, stdout, stderr } = await vmgraph(words, ...more, '--config', config);
      expect({ code, stdout, stderr }).toEqual({
        code: 1,
        stdout: expect.stringMatching(sign),
        stderr: expect.stringContaining('gone'),
      });
    }
  });
});
