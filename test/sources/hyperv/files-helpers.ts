import type { Machine } from '../../../src/lab/winrm/machine';
import type { WinRMOptions } from '../../../src/lab/winrm/options';
import { serveWinRM } from '../../../src/lab/winrm/server';
import { WsmanClient } from '../../../src/protocols/wsman/client';
import { type FileHost, HostFiles } from '../../../src/sources/hyperv/files/host-files';
import type { ByteRange, Volume } from '../../../src/storage/access';
import { locationKey, splitPath } from '../../../src/storage/location';

const ACCOUNT = { username: 'reader', password: 'secret' };

const closers: (() => Promise<void>)[] = [];
afterAll(() => Promise.all(closers.map((close) => close())));

/** A WinRM server over those files, and a client that logs in to it. */
export async function startHost(
  name: string,
  machine: Pick<Machine, 'files'> & Partial<Machine>,
  options?: WinRMOptions,
) {
  const server = await serveWinRM(
    { name, language: 'sv-SE', accounts: [ACCOUNT], namespaces: {}, ...machine },
    options,
  );
  const client = new WsmanClient({ ...ACCOUNT, url: server.url, auth: 'ntlm', tls: {}, timeoutMs: 30_000 });
  closers.push(() => client.close().then(() => server.close()));
  return { id: name, name, client, server };
}

export const locationOf = (path: string) => ({
  storage: 'windows:lab',
  segments: splitPath(path.replace('\\\\?\\', '')),
});

/** The volume at `root` on those hosts, with shorthands that take a path below the root. */
export function volumeOn(hosts: FileHost[], root = 'D:') {
  const spell = (segments: readonly string[]) => `${root}\\${segments.join('\\')}`;
  const access = new HostFiles({
    hosts: () => hosts,
    peersOf: () => [],
    identify: locationKey,
    pathOf: ({ segments }) => spell(segments),
    locate: locationOf,
    owners: ({ segments }) => hosts.map((host) => ({ host, path: spell(segments) })),
  });
  const names = { sourceName: 'lab', datastoreId: root, name: root, root: locationOf(root) };
  const volume: Volume = { ...names, hostIds: [], ownerHostId: null, mayRedirect: true, access, spell };
  const placeOf = (path: string) => ({ volume, segments: splitPath(path) });
  return {
    volume,
    access,
    placeOf,
    list: (path: string, options: { recursive?: boolean; notEntered?: readonly string[]; signal?: AbortSignal } = {}) =>
      access.list(placeOf(path), { recursive: true, notEntered: [], ...options }),
    read: async (path: string, ...ranges: ByteRange[]) => (await access.read([{ ...placeOf(path), ranges }]))[0],
  };
}
