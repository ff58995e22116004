import type { Trouble } from '../../disks/disk-reader';
import type { DiskFormat } from '../../records/disks';
import type { Hole } from '../../records/evidence';
import type { Location } from '../../records/location';
import { FileKind, type Reason, Verdict } from '../../records/verdicts';
import { fileNameOf, folderOf, mayBeAnyStorage } from '../../storage/location';
import { forEachPaced } from '../../support/pacing';
import type { ChainWalker, UnreadDisk } from '../chain-walker';
import type { FileGraph, FileNode, ScannedFile } from '../file-graph';
import { extensionOf, isNamedAsChild, typeOfName } from '../file-types';
import type { Inspection } from '../inspection';
import { isVhdSet } from '../name-companions';
import type { References } from '../references';
import type { RegionalDoubt } from './regions';

/** A doubt that counts once a file turns out not to be an orphan, since what that file needs is unknown. */
export interface Blindness extends RegionalDoubt {
  /** Null when it always counts. */
  readonly unless: FileNode | null;
  readonly isGap: boolean;
}

type Suspects = Pick<RegionalDoubt, 'sort' | 'concerns'>;

/** What follows from the files that could not be read, once the holes have cast their doubts. */
export class UnreadFiles {
  readonly blindness: Blindness[] = [];
  readonly locks = new Map<ScannedFile, string>();
  /** Files that nothing is known to need, but that could not be checked. Each is a gap. */
  readonly unchecked: { readonly node: FileNode; readonly reason: Reason }[] = [];
  private readonly silences: ReadonlySet<string>;
  private readonly reaches = new Map<string, Location[]>();

  constructor(
    private readonly graph: FileGraph,
    private readonly walker: ChainWalker,
    private readonly references: References,
    private readonly sharedPlaces: readonly Location[],
    holes: readonly Hole[],
  ) {
    this.silences = new Set(holes.filter(({ isOfSilentHost }) => isOfSilentHost).map(({ message }) => message));
  }

  async gather(inspection: Inspection): Promise<void> {
    const { graph, walker, references } = this;
    await forEachPaced(walker.unread, (disk) => this.noteDisk(disk));
    const unread = new Set(walker.unread.map(({ node }) => node));
    await forEachPaced(walker.opened, ([node, { header, trouble, sizeBytes }]) => {
      if (!trouble) return;
      if (node.file && !node.needed && header) this.noteUnopened(node.file, trouble);
      if (!node.file && sizeBytes === null && !unread.has(node)) this.noteUnplaced(node, trouble);
    });
    await forEachPaced(inspection.unopened, ([file, { failure, message }]) =>
      this.noteFile(file, { kind: failure, message }),
    );
    for (const { file, isReadable } of inspection.configs) {
      const isOwned = file.node.grounds.some(({ code }) => code === 'OWNED_BY');
      if (isReadable || isOwned || file.node.needed || inspection.unopened.has(file)) continue;
      this.noteUnknownDisks(file, 'it is damaged or of an unknown form', this.volumesOf(file.node));
    }
    for (const [node, { failure, message }] of inspection.unresolved) {
      if (failure === 'failed' || failure === 'denied') this.noteUnresolved(node, message, filesLike(node));
    }
    for (const { path, user, hostId } of references.unlocated) {
      if (hostId === null) continue;
      const message = `${path}, which ${user} uses, lies on storage that no source reaches, so its parents are unknown.`;
      const { format } = typeOfName(fileNameOf(path));
      this.blindness.push({
        ...onDisks(format, message),
        within: this.reachOf(null, hostId),
        unless: null,
        isGap: true,
      });
    }
    await forEachPaced(graph.files, (file) => {
      if (file.type.format && isVhdSet(file)) this.noteSet(file);
    });
  }

  private noteDisk({ node, hostId, trouble }: UnreadDisk): void {
    const { kind, isUnanswered = false } = trouble;
    const isFailure = kind === 'failed' || kind === 'denied' || kind === 'out-of-reach';
    const format = this.walker.opened.get(node)?.format ?? typeOfName(node.name).format;
    const doubt = onDisks(format, `Cannot learn the parent of ${this.graph.pathOf(node)}: ${trouble.message}`);
    const everywhere = (): Blindness => ({ ...doubt, within: this.reachOf(node, hostId), unless: node, isGap: true });
    const isGap = isFailure || isUnanswered;
    const beside = { ...doubt, within: [folderOf(node.location)], shallow: true, unless: node, isGap };

    if (this.references.stated.has(node)) {
      if (isFailure) this.blindness.push(beside);
      if (isFailure && !node.file) this.noteUnresolved(node, trouble.message, namesakesOf(node));
    } else if (node.needed && this.walker.namedAsDisks.has(node)) {
      this.blindness.push(everywhere());
    } else {
      const isChild = isNamedAsChild(node.name) && !node.heldBy.some(({ relation }) => relation === 'companion');
      if (isFailure) this.blindness.push(everywhere());
      else if (kind === 'locked' && (isChild || mayHaveAnyName(node))) {
        const within = this.reachOfHolder(node, hostId);
        this.blindness.push({ ...doubt, within, unless: node, isGap: isGap || isChild });
      } else if (kind === 'locked' || isChild) this.blindness.push(beside);
      if (node.file && !node.needed && !this.walker.opened.get(node)?.header) this.noteUnopened(node.file, trouble);
    }
  }

  private noteFile(file: ScannedFile, trouble: Trouble): void {
    if (file.node.needed) return;
    this.noteUnopened(file, trouble);
    if (file.type.kind !== FileKind.CONFIG || trouble.kind === 'missing') return;
    this.noteUnknownDisks(file, trouble.message, this.reachOf(file.node, file.folder.place.volume.ownerHostId));
  }

  private noteUnknownDisks(file: ScannedFile, cause: string, within: readonly Location[]): void {
    const { family } = file.type;
    this.blindness.push({
      reason: {
        code: 'CONFIG_UNREADABLE',
        message: `Cannot learn the disks of ${this.graph.pathOf(file.node)}: ${cause}`,
      },
      within,
      sort: `disks of ${family}`,
      concerns: ({ type }) => type.family === family && type.format !== null,
      unless: file.node,
      isGap: true,
    });
  }

  private noteUnopened(file: ScannedFile, { kind, message }: Trouble): void {
    if (kind === 'locked') this.locks.set(file, message);
    if (kind !== 'failed' && kind !== 'denied' && kind !== 'out-of-reach') return;
    const code = file.type.kind === FileKind.CONFIG ? 'CONFIG_UNREADABLE' : 'CHAIN_UNREADABLE';
    const reason = { code, message: `Cannot open ${this.graph.pathOf(file.node)} to check it: ${message}` } as const;
    this.unchecked.push({ node: file.node, reason });
  }

  private noteUnresolved(node: FileNode, cause: string, suspects: Suspects): void {
    this.blindness.push({
      ...suspects,
      reason: { code: 'POSSIBLE_ALIAS', message: `Cannot tell where ${this.graph.pathOf(node)} leads: ${cause}` },
      within: this.reachOf(node, null),
      unless: node,
      isGap: true,
    });
  }

  /** A host can tell a disk's parent, but only opening the disk shows whether its path is a link to a listed file. */
  private noteUnplaced(node: FileNode, { kind, message }: Trouble): void {
    if (kind === 'missing' || kind === 'out-of-reach') return;
    this.noteUnresolved(node, message, disksOf(typeOfName(node.name).format));
  }

  /** No setting names the members of a VHD Set. With none under the usual name, any checkpoint beside it may be one. */
  private noteSet({ node, folder }: ScannedFile): void {
    if (node.holds.some(({ held }) => isNamedAsChild(held.name))) return;
    this.blindness.push({
      reason: { code: 'POSSIBLE_PARENT', message: `may hold the data of the VHD Set ${this.graph.pathOf(node)}` },
      within: [folder.location],
      shallow: true,
      sort: 'set members',
      concerns: ({ entry }) => isNamedAsChild(entry.name),
      unless: node,
      isGap: false,
    });
  }

  private volumesOf({ location }: FileNode): Location[] {
    return this.graph.storage.placesOf(location).map(({ volume }) => volume.root);
  }

  /**
   * Any program on a host that reaches a disk may have it open, with a parent on that host's own volumes. Only a VM
   * of a silent host, which a configuration there tells of, cannot use the volumes of the others.
   */
  private reachOfHolder(node: FileNode, hostId: string | null): Location[] {
    const isLocal = (location: Location): boolean =>
      this.graph.storage.placesOf(location).some(({ volume }) => volume.ownerHostId !== null);
    const isOfUnseenVM =
      node.grounds.some(({ message }) => this.silences.has(message)) &&
      node.heldBy.some(({ relation }) => relation === 'disk');
    const reach = this.reachOf(node, hostId);
    if (!isOfUnseenVM || isLocal(node.location)) return reach;
    return reach.filter((root) => mayBeAnyStorage(root) || !isLocal(root));
  }

  /** Every volume that a host which reaches the file could also reach. */
  private reachOf(node: FileNode | null, hostId: string | null): Location[] {
    const { storage } = this.graph;
    const own = node ? storage.placesOf(node.location).map(({ volume }) => volume) : [];
    const key = JSON.stringify([hostId, own.map(({ datastoreId }) => datastoreId)]);
    let reach = this.reaches.get(key);
    if (!reach) {
      reach = [...storage.rootsReachedFrom(own, hostId), ...this.sharedPlaces.filter(mayBeAnyStorage)];
      this.reaches.set(key, reach);
    }
    return reach;
  }
}

/** Hyper-V calls a differencing disk what it likes. Profile disks and the like keep their parents beside them. */
function mayHaveAnyName({ name, verdict }: FileNode): boolean {
  return typeOfName(name).family === 'hyperv' && verdict !== Verdict.PROTECTED;
}

function onDisks(format: DiskFormat | null, message: string): Omit<RegionalDoubt, 'within'> {
  return { reason: { code: 'CHAIN_UNREADABLE', message }, ...disksOf(format) };
}

function namesakesOf(node: FileNode): Suspects {
  const name = node.name.toLowerCase();
  return { sort: name, concerns: ({ entry }) => entry.name.toLowerCase() === name };
}

/** A link need not bear the name of its target. */
function filesLike({ name }: FileNode): Suspects {
  const extension = extensionOf(name);
  return { sort: `*.${extension}`, concerns: ({ entry }) => extensionOf(entry.name) === extension };
}

function disksOf(format: DiskFormat | null): Suspects {
  return {
    sort: format ?? 'any format',
    concerns: ({ type }) => type.format !== null && (format === null || type.format === format),
  };
}
