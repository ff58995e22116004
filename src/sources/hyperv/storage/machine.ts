import type { Location } from '../../../records/location';
import { foldName, windowsStorage } from '../../../storage/location';
import { LocationIndex } from '../../../storage/location-index';
import { parseWindowsPath, type WindowsPath } from '../../../storage/windows-path';
import { getOrCreate } from '../../../support/collections';
import type { Fleet, HostFacts, HostState, VolumeState } from '../fleet';
import { remoteFoldersOf } from './named-paths';

/** A folder that a host serves over SMB. */
export interface ServedShare {
  /** Set on a clustered share, which answers to the name of its role and not of the host. */
  readonly server: string | null;
  readonly name: string;
  readonly folder: WindowsPath;
  readonly isAdministrative: boolean;
}

/** A host that has told of its storage, now or earlier. */
export class Machine {
  readonly storage: string;
  readonly shares: readonly ServedShare[];
  /** Every name under which it serves a share. */
  readonly serverNames: readonly string[];
  /** The servers in the folders that it uses, as it spells them. */
  readonly usedServers: readonly string[];
  /** Made at the first file read, so that a poll does not pay for it. */
  private csvRoots: LocationIndex<string> | undefined;

  constructor(
    readonly host: HostState,
    readonly facts: HostFacts,
    private readonly sharedVolumes: readonly VolumeState[],
  ) {
    this.storage = windowsStorage(facts.machineKey);
    this.shares = sharesOf(facts);
    this.serverNames = [...new Set(this.shares.flatMap((share) => this.serverNamesOf(share)))];
    const used = remoteFoldersOf(facts).flatMap((path) => parseWindowsPath(path) ?? []);
    this.usedServers = [...new Set(used.filter(({ style }) => style === 'unc').map(({ head }) => head))];
  }

  /** In lower case. */
  fullNameOf(shortName: string): string {
    return (this.facts.domain ? `${shortName}.${this.facts.domain}` : shortName).toLowerCase();
  }

  /** The server names, in lower case, under which other machines find this share. */
  serverNamesOf({ server }: ServedShare): string[] {
    if (server !== null) return [this.fullNameOf(server), server.toLowerCase()];
    const { name, address } = this.host;
    return [this.fullNameOf(name), name.toLowerCase(), ...(isLoopback(address) ? [] : [address.toLowerCase()])];
  }

  /** The share that a UNC path names, if this machine serves it. */
  shareAt(server: string, shareName: string): ServedShare | undefined {
    const wanted = foldName(this.storage, shareName);
    return this.shares.find(
      (share) => foldName(this.storage, share.name) === wanted && this.serverNamesOf(share).includes(server),
    );
  }

  locationOf({ head, names }: WindowsPath): Location {
    return { storage: this.storage, segments: [head, ...names] };
  }

  /** Where one of its paths lies on a CSV, in a form that every node of the cluster gives alike. */
  onCsv(location: Location): Location | undefined {
    const csv = (this.csvRoots ??= this.indexCsvRoots()).nearest(location);
    return csv && { storage: csv.value, segments: location.segments.slice(csv.depth) };
  }

  private indexCsvRoots(): LocationIndex<string> {
    const roots = new LocationIndex<string>();
    for (const [index, csv] of this.sharedVolumes.entries()) {
      for (const path of spellingsOf(csv)) roots.add(this.locationOf(path), windowsStorage(`csv ${index}`));
    }
    return roots;
  }
}

const machines = new WeakMap<Fleet, readonly Machine[]>();

/** Made once for a reading, since the layout of every source asks for them. */
export function machinesOf(fleet: Fleet): readonly Machine[] {
  return getOrCreate(machines, fleet, () =>
    fleet.hosts.flatMap((host) =>
      host.facts ? [new Machine(host, host.facts, fleet.cluster?.sharedVolumes ?? [])] : [],
    ),
  );
}

/** A drive letter first, then mount points, then the volume's GUID. */
export function spellingsOf({ mountPaths, guidName }: VolumeState): WindowsPath[] {
  const mounts = mountPaths.flatMap((path) => parseWindowsPath(path) ?? []);
  const byGuid: WindowsPath[] = guidName === null ? [] : [{ style: 'drive', head: guidName, names: [] }];
  return [...mounts.sort((a, b) => a.names.length - b.names.length), ...byGuid];
}

export function isLoopback(server: string): boolean {
  return /^(localhost|127(\.\d+){3}|\[?::1\]?)$/i.test(server);
}

export function isAdministrativeName(shareName: string): boolean {
  return /^([a-z]|admin|clusterstorage)\$$/i.test(shareName);
}

function sharesOf({ shares, volumes }: HostFacts): ServedShare[] {
  const listed = shares.flatMap(({ name: spelt, path, isAdministrative }): ServedShare[] => {
    const folder = parseWindowsPath(path);
    const clustered = parseWindowsPath(spelt);
    const name = clustered?.names[0] ?? spelt;
    if (folder?.style !== 'drive') return [];
    const server = clustered?.head ?? null;
    return [{ server, name, folder, isAdministrative: isAdministrative || isAdministrativeName(name) }];
  });
  // An account that is no administrator is not shown the drives' own shares.
  const drives = volumes
    .flatMap(({ mountPaths }) => mountPaths.flatMap((path) => parseWindowsPath(path) ?? []))
    .filter(({ head, names }) => head.endsWith(':') && names.length === 0)
    .map((folder) => ({ server: null, name: folder.head.replace(':', '$'), folder, isAdministrative: true }));
  return [...listed, ...drives];
}
