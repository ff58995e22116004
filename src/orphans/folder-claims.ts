import type { FileReader } from '../disks/file-reader';
import type { Evidence, FolderClaim, GuidClaim, Hole } from '../records/evidence';
import type { Location } from '../records/location';
import { isWithin, locationKey } from '../storage/location';
import { LocationIndex } from '../storage/location-index';
import { append, getOrCreate } from '../support/collections';
import { forEachPaced, mapPaced } from '../support/pacing';
import type { FileGraph, ScannedFile } from './file-graph';
import { leadingGuidOf } from './file-types';

/** Applies the claims on files that no reference names, but that are a VM's by their place and their name. */
export class FolderClaims {
  readonly holes: Hole[] = [];
  private readonly realFolders = new Map<string, Promise<Location | undefined>>();

  constructor(
    private readonly graph: FileGraph,
    private readonly files: FileReader,
  ) {}

  async apply(evidence: readonly Evidence[]): Promise<void> {
    await Promise.all([
      this.claimByName(evidence.flatMap(({ folderClaims }) => folderClaims)),
      this.claimByGuid(evidence.flatMap(({ guidClaims }) => guidClaims ?? [])),
    ]);
  }

  private async claimByName(claims: readonly FolderClaim[]): Promise<void> {
    const index = new LocationIndex<FolderClaim>();
    await mapPaced(claims, async (claim) => {
      index.add(this.graph.storage.canonical(claim.folder), claim);
      const real = await this.realFolderOf(claim);
      if (real) index.add(real, claim);
    });
    await forEachPaced(this.graph.folders.values(), ({ location, files }) => {
      const covering = index
        .covering(location)
        .filter(({ value, depth }) => value.recursive || depth === location.segments.length);
      for (const { node, entry } of files) {
        if (node.claims.length > 0) continue;
        for (const { value } of covering) {
          if (!value.covers(entry.name)) continue;
          // A file that is only protected is still opened, so that what it names is protected with it.
          if (value.code !== 'OWNED_BY') this.graph.claim(node, value);
          else this.graph.protect(node, { code: 'OWNED_BY', message: `belongs to ${value.user}` });
        }
      }
    });
  }

  private async claimByGuid(claims: readonly GuidClaim[]): Promise<void> {
    if (claims.length === 0) return;
    const unclaimed = new Map<string, ScannedFile[]>();
    await forEachPaced(this.graph.files, (file) => {
      const guid = file.node.claims.length === 0 && file.type.format === null && leadingGuidOf(file.entry.name);
      if (guid) append(unclaimed, guid, file);
    });
    const claimIn = (folder: Location, claim: GuidClaim): void => {
      for (const { node } of unclaimed.get(claim.guid) ?? []) {
        const isNear = claim.recursive || node.location.segments.length === folder.segments.length + 1;
        if (isNear && isWithin(node.location, folder)) this.graph.claim(node, claim);
      }
    };
    await forEachPaced(claims, (claim) => {
      if (unclaimed.has(claim.guid)) claimIn(this.graph.storage.canonical(claim.folder), claim);
    });
    const unsettled = claims.filter(({ guid }) => unclaimed.get(guid)?.some(({ node }) => node.claims.length === 0));
    await mapPaced(unsettled, async (claim) => {
      const real = await this.realFolderOf(claim);
      if (real) claimIn(real, claim);
    });
  }

  /** A VM may reach its folder through a link that lies outside the scan. */
  private async realFolderOf({ folder, user }: FolderClaim | GuidClaim): Promise<Location | undefined> {
    const { storage, folders } = this.graph;
    const place = storage.placeOf(folder, null);
    if (!place?.volume.mayRedirect) return undefined;
    const key = locationKey(storage.canonical(folder));
    if (folders.has(key)) return undefined;
    return getOrCreate(this.realFolders, key, async () => {
      const result = await this.files.read(place, []);
      if (!('failure' in result)) return result.realLocation && storage.canonical(result.realLocation);
      if (result.failure === 'failed' || result.failure === 'denied') {
        const message = `Cannot tell where ${place.volume.spell(place.segments)}, a folder of ${user}, leads: ${result.message}`;
        const within = storage.rootsReachedFrom([place.volume], null);
        this.holes.push({ code: 'INVENTORY_INCOMPLETE', message, family: 'any', within, anySharedPlace: false });
      }
      return undefined;
    });
  }
}
