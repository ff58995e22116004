import type { Location } from '../records/location';
import { append, uniqueBy } from '../support/collections';
import type { Alias, Place, StorageLayout, Volume } from './access';
import { descend, folderOf, isRooted, locationKey, nameOf, splitPath } from './location';
import { LocationIndex } from './location-index';

/** Ends a loop of links. Windows and Linux give up at 63 and 40. */
const MOST_ALIAS_STEPS = 64;

/** All storage of all sources, and the one place where paths are compared. */
export class StorageMap {
  readonly volumes: readonly Volume[];
  private readonly aliases = new LocationIndex<Location>();
  private readonly volumesByRoot = new LocationIndex<Volume>();
  private readonly volumesById = new Map<string, Volume>();
  private readonly volumesByHost = new Map<string, Volume[]>();

  constructor(
    private readonly layouts: readonly StorageLayout[],
    private readonly learntAliases: readonly Alias[] = [],
  ) {
    const aliases = [...layouts.flatMap((layout) => layout.aliases), ...learntAliases];
    for (const alias of aliases) this.addAlias(alias);
    // A mount point at C:\mnt must also be found when C: is spelt by its volume GUID.
    for (const { from, to } of aliases.filter((alias) => alias.from.segments.length > 0)) {
      this.addAlias({ from: descend(this.canonical(folderOf(from)), [nameOf(from)]), to });
    }
    this.volumes = layouts.flatMap((layout) => layout.volumes);
    for (const volume of this.volumes) {
      this.volumesByRoot.add(this.canonical(volume.root), volume);
      this.volumesById.set(volume.datastoreId, volume);
      for (const hostId of volume.hostIds) append(this.volumesByHost, hostId, volume);
    }
  }

  /** The same storage, knowing also of the links that a listing showed. */
  withAliases(aliases: readonly Alias[]): StorageMap {
    return aliases.length === 0 ? this : new StorageMap(this.layouts, [...this.learntAliases, ...aliases]);
  }

  volumeOf(datastoreId: string): Volume | undefined {
    return this.volumesById.get(datastoreId);
  }

  volumesOfHost(hostId: string): readonly Volume[] {
    return this.volumesByHost.get(hostId) ?? [];
  }

  /** The roots of these volumes, and of every other that this host reaches, or without one any host of theirs. */
  rootsReachedFrom(volumes: readonly Volume[], hostId: string | null): Location[] {
    const hostIds = hostId === null ? volumes.flatMap((volume) => volume.hostIds) : [hostId];
    return [...new Set([...volumes, ...hostIds.flatMap((id) => this.volumesOfHost(id))])].map(({ root }) => root);
  }

  /** The one spelling that counts. */
  canonical(location: Location): Location {
    let current = location;
    for (let step = 0; step < MOST_ALIAS_STEPS; step++) {
      const alias = this.aliases.nearest(current);
      if (!alias) break;
      const { storage, segments } = alias.value;
      current = { storage, segments: segments.concat(current.segments.slice(alias.depth)) };
    }
    return current;
  }

  /** Equal for every spelling of one file. */
  keyOf(location: Location): string {
    return locationKey(this.canonical(location));
  }

  locationOf({ volume, segments }: Place): Location {
    return this.canonical({ storage: volume.root.storage, segments: [...volume.root.segments, ...segments] });
  }

  /** Each volume through which the location can be reached, innermost first. */
  placesOf(location: Location): Place[] {
    const canonical = this.canonical(location);
    return this.volumesByRoot
      .covering(canonical)
      .map(({ value, depth }) => ({ volume: value, segments: canonical.segments.slice(depth) }));
  }

  /** The way to a location, through a volume of that host if there is one. */
  placeOf(location: Location, hostId: string | null): Place | undefined {
    const places = this.placesOf(location);
    if (places.length < 2 || hostId === null) return places[0];
    return places.find(({ volume }) => volume.hostIds.includes(hostId)) ?? places[0];
  }

  /** Everything that an absolute path may mean, in canonical form. */
  locate(path: string, among: { sourceNames?: readonly string[]; hostIds?: readonly string[] } = {}): Location[] {
    const layouts = this.layouts.filter(({ sourceName }) => among.sourceNames?.includes(sourceName) ?? true);
    return this.distinct(layouts.flatMap((layout) => layout.locate(path, among.hostIds)));
  }

  /** Everything that a path may mean when it is written inside a file, such as a parent hint. */
  locateFrom(file: Location, path: string, hostId: string | null): Location[] {
    const relative = isRooted(path) ? [] : [descend(folderOf(file), splitPath(path))];
    if (relative.length > 0 && !path.startsWith('[')) return this.distinct(relative);
    const volumes = this.placesOf(file).map(({ volume }) => volume);
    const views = [
      ...(hostId === null ? [] : this.volumesOfHost(hostId).slice(0, 1)),
      ...volumes.filter(({ hostIds }) => hostId === null || hostIds.length === 0),
    ];
    const absolute = views.flatMap(({ sourceName, hostIds }) =>
      this.locate(path, {
        sourceNames: [sourceName],
        hostIds: hostIds.length === 0 ? undefined : hostId === null ? hostIds : [hostId],
      }),
    );
    // A host that reports no storage still shares its source's spellings.
    const sourceNames = volumes.map(({ sourceName }) => sourceName);
    return this.distinct([...absolute, ...(views.length === 0 ? this.locate(path, { sourceNames }) : []), ...relative]);
  }

  private distinct(locations: readonly Location[]): Location[] {
    return uniqueBy(
      locations.map((location) => this.canonical(location)),
      locationKey,
    );
  }

  private addAlias({ from, to }: Alias): void {
    if (this.aliases.nearest(from)?.depth === from.segments.length) return;
    // Two sources may each call the other's name the alias. The first stands.
    const target = this.canonical(to);
    if (target.storage !== from.storage || locationKey(target) !== locationKey(from)) this.aliases.add(from, to);
  }
}
