import type { Place, StorageAccess, StorageFailure } from '../../../storage/access';
import { locationKey } from '../../../storage/location';
import { joinWindowsPath, parseWindowsPath, spellWindowsPath } from '../../../storage/windows-path';
import { HostFiles } from '../files/host-files';
import type { FileHost, HostReach } from '../files/host-reach';
import type { Machine } from './machine';
import type { PathLocator } from './path-locator';
import type { Opening, Store } from './stores';

/** How a store's files are read. `users` are the machines that may hold its disks open. */
export function accessTo(store: Store, users: readonly Machine[], locator: PathLocator): StorageAccess {
  const { way } = store;
  const files = new HostFiles(reachOf(store, way && 'openings' in way ? way.openings : [], users, locator));
  if (way && 'openings' in way) return files;
  const reader = way?.access ?? unreachable(store);
  return {
    list: (folder, options) => reader.list(folder, options),
    read: (requests) => reader.read(requests),
    describeDisks: (disks) => files.describeDisks(disks),
  };
}

const answeringFirst = (a: Machine, b: Machine): number =>
  Number(a.host.problem !== null) - Number(b.host.problem !== null);

function reachOf(
  store: Store,
  openings: readonly Opening[],
  users: readonly Machine[],
  locator: PathLocator,
): HostReach {
  const best = openings.toSorted((a, b) => answeringFirst(a.machine, b.machine));
  const openingOf = ({ id }: FileHost): Opening | undefined => best.find(({ machine }) => machine.host.id === id);
  const hosts = best.map(({ machine }) => machine.host);
  const isShared = (host: FileHost): boolean => {
    const opening = openingOf(host);
    return opening?.machine.onCsv(opening.machine.locationOf(opening.root)) !== undefined;
  };
  const spell = (root: Store['path'], { segments }: Place): string => spellWindowsPath(joinWindowsPath(root, segments));
  return {
    hosts: () => hosts,
    peersOf: (host) => (isShared(host) ? hosts.filter(({ id, problem }) => id !== host.id && problem === null) : []),
    pathOf: (place, host) => spell(openingOf(host)?.root ?? store.path, place),
    locate: (path, host) => {
      const parsed = parseWindowsPath(path);
      return (parsed && locator.locate(parsed, openingOf(host)?.machine ?? null)[0]) ?? null;
    },
    identify: (location, host) => locationKey(openingOf(host)?.machine.onCsv(location) ?? location),
    owners: (place, hostId) =>
      users
        .filter(({ host }) => host.id === hostId || host.problem === null)
        .sort((a, b) => Number(b.host.id === hostId) - Number(a.host.id === hostId))
        .map(({ host }) => ({ host, path: spell(store.path, place) })),
  };
}

function unreachable({ name }: Store): StorageAccess {
  const refusal: StorageFailure = {
    failure: 'out-of-reach',
    message:
      `a host cannot pass our login on to the share ${name}. ` +
      `Mount it on this machine and add it under \`shares\`: { unc: '${name}', path: … }`,
  };
  return {
    list: ({ segments }) => Promise.resolve({ folders: [], failures: [{ ...refusal, segments }] }),
    read: (requests) => Promise.resolve(requests.map(() => refusal)),
  };
}
