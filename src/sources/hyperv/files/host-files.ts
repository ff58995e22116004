import { isWsmanError } from '../../../protocols/wsman/client';
import type { Location } from '../../../records/location';
import type {
  DiskDescription,
  DiskPlace,
  FileEntry,
  Listing,
  ListOptions,
  Place,
  ReadRequest,
  ReadResult,
  StorageAccess,
  StorageFailure,
} from '../../../storage/access';
import { getOrCreate } from '../../../support/collections';
import { messageOf } from '../../../support/errors';
import { flatMapPaced, forEachPaced, mapPaced } from '../../../support/pacing';
import { agreedOn, DIFFERS_BY_HOST, type HostsWord, isMissing } from './agreement';
import { describeDisks } from './describe-disks';
import { extendedPath, plainPath } from './extended-path';
import { failureOf } from './failures';
import type { FileHost, HostReach } from './host-reach';
import type { Job } from './script-input';
import type { Answer, HostEntry } from './script-output';
import { ScriptRunner } from './script-runner';

export type { FileHost, HostReach };

type Outcome = { readonly host: FileHost; readonly answer: Answer } | (StorageFailure & { readonly host?: FileHost });

interface FollowedLinks {
  readonly targets: Map<HostEntry, Location | null>;
  readonly failures: Listing['failures'][number][];
}

/** What one call shares: its signal, and for each host and root why the volume is not there, if it is not. */
interface Call {
  readonly signal?: AbortSignal | undefined;
  readonly absences: Map<string, Promise<string | null>>;
}

/** The files of a volume, listed and read by a script on whichever of its hosts answers. */
export class HostFiles implements StorageAccess {
  constructor(private readonly reach: HostReach) {}

  async list(folder: Place, { recursive, notEntered, signal }: ListOptions): Promise<Listing> {
    const { segments } = folder;
    const call: Call = { signal, absences: new Map() };
    const outcome = await this.ask(
      this.reach.hosts(),
      folder,
      (path) => ({ kind: 'list', path, recursive, notEntered }),
      call,
    );
    if ('failure' in outcome) {
      return { folders: [], failures: [{ failure: outcome.failure, message: outcome.message, segments }] };
    }

    const { host, answer } = outcome;
    const namesOfFile = new Map<string | null, number>();
    await forEachPaced(answer.folders, ({ entries }) => {
      for (const { fileId } of entries) if (fileId) namesOfFile.set(fileId, (namesOfFile.get(fileId) ?? 0) + 1);
    });
    const links = await this.followLinks(folder, host, answer, call);
    const entryOf = (entry: HostEntry): FileEntry => {
      const { name, isDirectory, sizeBytes, modifiedAt, createdAt, isLink, fileId } = entry;
      return {
        name,
        isDirectory,
        sizeBytes,
        modifiedAt,
        ...(createdAt !== null && { createdAt }),
        ...(isLink && { linkTarget: links.targets.get(entry) ?? null }),
        ...((namesOfFile.get(fileId) ?? 0) > 1 && { inode: `${host.id}/${fileId}` }),
      };
    };
    const folders: Listing['folders'][number][] = [];
    await forEachPaced(answer.folders, ({ below, entries }) => {
      folders.push({ segments: [...segments, ...below], entries: entries.map(entryOf) });
    });
    const failures = answer.failures.map(({ below, code }) => ({
      ...failureOf(code, host.name),
      segments: [...segments, ...below],
    }));
    return { folders, failures: [...failures, ...links.failures] };
  }

  read(requests: readonly ReadRequest[]): Promise<ReadResult[]> {
    const call: Call = { absences: new Map() };
    return Promise.all(requests.map((request) => this.readOne(request, call)));
  }

  describeDisks(disks: readonly DiskPlace[]): Promise<DiskDescription[]> {
    return describeDisks(disks.map((disk) => this.reach.owners(disk, disk.hostId ?? null)));
  }

  /**
   * A link on a shared volume that leads to or through a path such as `D:\VMs` ends elsewhere on each host, or nowhere.
   * So one host's word counts only for a file that it finds just where the path says.
   */
  private async readOne(request: ReadRequest, call: Call): Promise<ReadResult> {
    const word = await this.readOn(this.reach.hosts(), request, call);
    const { host, result, foundAt } = word;
    const peers = host ? this.reach.peersOf(host) : [];
    if (!host || peers.length === 0) return result;
    const named = this.reach.locate(this.reach.pathOf(request, host), host);
    const isElsewhere = foundAt !== undefined && (!named || foundAt !== this.reach.identify(named, host));
    if (!isElsewhere && !isMissing(word)) return result;
    return agreedOn(word, await Promise.all(peers.map((peer) => this.readOn([peer], request, call))));
  }

  /** Where the links in a listing lead. On a shared volume, the word of the host that listed them is not enough. */
  private async followLinks(root: Place, lister: FileHost, { folders }: Answer, call: Call): Promise<FollowedLinks> {
    const links = await flatMapPaced(folders, ({ below, entries }) =>
      entries
        .filter(({ isLink }) => isLink)
        .map((link) => ({ link, segments: [...root.segments, ...below, link.name] })),
    );
    const isShared = this.reach.peersOf(lister).length > 0;
    const followed: FollowedLinks = { targets: new Map(), failures: [] };
    await mapPaced(links, async ({ link, segments }) => {
      if (!isShared) return void followed.targets.set(link, this.locate(link.target, lister));
      const result = await this.readOne({ volume: root.volume, segments, ranges: [] }, call);
      if (!('failure' in result)) followed.targets.set(link, result.realLocation ?? null);
      // A link that the listing could follow, and a later request could not, may hide a volume from the scan.
      else if (link.target !== null && result !== DIFFERS_BY_HOST) followed.failures.push({ ...result, segments });
    });
    return followed;
  }

  private async readOn(hosts: readonly FileHost[], request: ReadRequest, call: Call): Promise<HostsWord> {
    const outcome = await this.ask(hosts, request, (path) => ({ kind: 'read', path, ranges: request.ranges }), call);
    if ('failure' in outcome) {
      const { host, ...result } = outcome;
      return { host, result };
    }
    const { host, answer } = outcome;
    const failed = (problem: string): HostsWord => ({
      result: { failure: 'failed', message: `${host.name} ${problem}` },
    });
    if (!answer.file) return failed('said nothing of it');
    const { finalPath, ...bytes } = answer.file;
    const realLocation = this.locate(finalPath, host);
    if (!realLocation) return failed('cannot tell where its path leads');
    return { host, result: { ...bytes, realLocation }, foundAt: this.reach.identify(realLocation, host) };
  }

  /** Goes on to the next host after a failure that may be the host's own. */
  private async ask(
    hosts: readonly FileHost[],
    place: Place,
    jobAt: (path: string) => Job,
    call: Call,
  ): Promise<Outcome> {
    const distrust = ({ client }: FileHost): number => Number(ScriptRunner.of(client).hasJustFailed);
    const failures: StorageFailure[] = [];
    for (const host of hosts.toSorted((a, b) => distrust(a) - distrust(b))) {
      const path = extendedPath(this.reach.pathOf(place, host));
      const root = extendedPath(this.reach.pathOf({ volume: place.volume, segments: [] }, host));
      if (path === null || root === null || place.segments.some((name) => name.includes('\\'))) {
        return {
          failure: 'out-of-reach',
          message: `the path does not lead down from the root of ${place.volume.name}`,
        };
      }
      try {
        const outcome = await askHost(host, jobAt(path), root, call);
        if (!('failure' in outcome) || outcome.failure !== 'failed') return outcome;
        failures.push(outcome);
      } catch (error) {
        const failure = isWsmanError(error, 'no-shell', 'access-denied') ? 'denied' : 'failed';
        failures.push({ failure, message: `${host.name}: ${messageOf(error).replace(/\.$/, '')}` });
        if (call.signal?.aborted) break;
      }
    }
    const [first] = failures;
    if (!first) return { failure: 'failed', message: `no host that reaches ${place.volume.name} is answering` };
    return { failure: first.failure, message: [...new Set(failures.map(({ message }) => message))].join('; ') };
  }

  private locate(finalPath: string | null, host: FileHost): Location | null {
    return finalPath === null ? null : this.reach.locate(plainPath(finalPath), host);
  }
}

async function askHost(host: FileHost, job: Job, root: string, { signal, absences }: Call): Promise<Outcome> {
  const runner = ScriptRunner.of(host.client);
  // Windows says "not found" of every file on a volume that is offline or has moved to another node.
  const [answer, absence] = await Promise.all([
    runner.ask(job, job.kind, signal),
    getOrCreate(absences, `${host.id}/${root}`, async () => {
      const { file } = await runner.ask({ kind: 'read', path: root, ranges: [] }, job.kind, signal);
      return file ? null : `${host.name} cannot open ${plainPath(root)}. Check that the volume is online there`;
    }),
  ]);
  const failures = answer.failures.map(({ below, code }) => ({ below, ...failureOf(code, host.name) }));
  // A listing's root is asked about after it, so this also catches a volume that went away in the middle of a walk.
  if (absence !== null && failures.some(({ failure }) => failure === 'missing')) {
    return { failure: 'failed', message: absence };
  }
  const whole = failures.find(({ below }) => below.length === 0);
  return whole ? { host, failure: whole.failure, message: whole.message } : { host, answer };
}
