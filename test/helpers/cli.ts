import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import path from 'node:path';

/** Compiled for this run by compile-product.js. */
const BIN = path.join(process.env.VMGRAPH_TEST_DIST!, 'cli', 'main.js');

/** The exit code after `stop()`. Windows has no signal to send a child, and ends it at once. */
export const STOPPED = process.platform === 'win32' ? null : 0;

export interface CliOptions {
  cwd?: string;
  env?: Record<string, string>;
  input?: string | Buffer;
}

export interface CliResult {
  code: number | null;
  stdout: string;
  stderr: string;
}

const running = new Map<ChildProcessWithoutNullStreams, Promise<CliResult>>();

afterAll(async () => {
  for (const child of running.keys()) child.kill();
  await Promise.all(running.values());
});

/** Starts `vmgraph` in a process of its own, which ends with the test file at the latest. */
export function startCli(args: string[], { cwd, env, input }: CliOptions = {}) {
  const child = spawn(process.execPath, [BIN, ...args], { cwd, env: { ...process.env, ...env } });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  child.stdin.end(input);
  const finished = new Promise<CliResult>((resolve) => {
    child.on('close', (code) => {
      running.delete(child);
      resolve({ code, ...output });
    });
  });
  running.set(child, finished);

  return {
    child,
    finished,
    /** The first line of stdout: for `serve`, the URL. */
    firstLine: () =>
      new Promise<string>((resolve, reject) => {
        const look = () => output.stdout.includes('\n') && resolve(output.stdout.split('\n')[0]!);
        child.stdout.on('data', look);
        look();
        void finished.then(({ code, stderr }) => reject(new Error(`vmgraph exited with ${code}:\n${stderr}`)));
      }),
    stop(signal: NodeJS.Signals = 'SIGTERM') {
      child.kill(signal);
      return finished;
    },
  };
}

/** Runs `vmgraph` to its end. */
export function runCli(args: string[], options?: CliOptions) {
  return startCli(args, options).finished;
}
