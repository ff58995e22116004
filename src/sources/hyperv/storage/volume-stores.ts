import type { Location } from '../../../records/location';
import type { Alias } from '../../../storage/access';
import { windowsStorage } from '../../../storage/location';
import { spellWindowsPath, type WindowsPath } from '../../../storage/windows-path';
import { append, uniqueBy } from '../../../support/collections';
import type { Fleet, VolumeState } from '../fleet';
import { type Machine, spellingsOf } from './machine';
import type { Store } from './stores';

/** An unmounted volume below this size is a boot or recovery partition. */
const SMALLEST_HIDDEN_VOLUME_BYTES = 2 * 1024 ** 3;

/** Each CSV once, and each host's own volumes. */
export function volumeStoresOf(fleet: Fleet, machines: readonly Machine[]): Store[] {
  const { cluster } = fleet;
  const shared = new Set<VolumeState>();
  const indexed = cluster ? machines.map((machine) => ({ machine, volumes: volumesByKey(machine) })) : [];
  const csvs = (cluster?.sharedVolumes ?? []).flatMap((csv): Store[] => {
    const spellings = spellingsOf(csv);
    const [path] = spellings;
    if (!cluster || !path) return [];
    const identity = csv.guidName ?? spellWindowsPath(path);
    const root = { storage: windowsStorage(`cluster ${cluster.key}`), segments: [identity] };
    const keys = keysOf(csv);
    const views = indexed.map(({ machine, volumes }) => ({
      machine,
      own: [...new Set(keys.flatMap((key) => volumes.get(key) ?? []))],
    }));
    const reported = views.flatMap(({ own }) => own);
    for (const volume of reported) shared.add(volume);
    const sized = [csv, ...reported].find(({ capacityBytes }) => capacityBytes !== null) ?? csv;
    return [
      {
        kind: 'csv',
        nativeId: `${cluster.key}/${identity.toLowerCase()}`,
        name: path.names.at(-1) ?? identity,
        root,
        path,
        aliases: views.flatMap(({ machine, own }) =>
          aliasesOf(
            machine,
            own.length === 0 ? spellings : uniqueBy([...spellings, ...own.flatMap(spellingsOf)], spellWindowsPath),
            root,
          ),
        ),
        fileSystem: csv.fileSystem ?? reported[0]?.fileSystem ?? 'CSVFS',
        capacityBytes: sized.capacityBytes,
        freeBytes: sized.freeBytes,
        hostIds: fleet.hosts.map(({ id }) => id),
        isSearchedWhole: true,
        way: { openings: machines.map((machine) => ({ machine, root: path })) },
      },
    ];
  });
  const locals = machines.flatMap((machine) =>
    machine.facts.volumes.filter((volume) => !shared.has(volume)).flatMap((volume) => localStore(machine, volume)),
  );
  return [...csvs, ...locals];
}

function localStore(machine: Machine, volume: VolumeState): Store[] {
  const [path] = spellingsOf(volume);
  const { guidName, mountPaths, fileSystem, capacityBytes, freeBytes } = volume;
  if (!path || (mountPaths.length === 0 && (capacityBytes ?? 0) < SMALLEST_HIDDEN_VOLUME_BYTES)) return [];
  const root = guidName === null ? machine.locationOf(path) : { storage: machine.storage, segments: [guidName] };
  return [
    {
      kind: 'local',
      nativeId: `${machine.facts.machineKey}/${root.segments.join('\\').toLowerCase()}`,
      name: `${machine.host.name} ${[path.head, ...path.names].join('\\')}`,
      root,
      path,
      aliases: aliasesOf(machine, spellingsOf(volume), root),
      fileSystem,
      capacityBytes,
      freeBytes,
      hostIds: [machine.host.id],
      isSearchedWhole: false,
      way: { openings: [{ machine, root: path }] },
    },
  ];
}

function aliasesOf(machine: Machine, spellings: readonly WindowsPath[], root: Location): Alias[] {
  return spellings.map((path) => ({
    from: machine.locationOf(path),
    to: root,
  }));
}

/** Two reports are of one volume if they have one of these in common. */
function keysOf(volume: VolumeState): string[] {
  return spellingsOf(volume).map((path) => spellWindowsPath(path).toLowerCase());
}

function volumesByKey({ facts }: Machine): Map<string, VolumeState[]> {
  const volumes = new Map<string, VolumeState[]>();
  for (const volume of facts.volumes) for (const key of keysOf(volume)) append(volumes, key, volume);
  return volumes;
}
