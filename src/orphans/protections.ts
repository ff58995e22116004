import type { Location } from '../records/location';
import type { Reason } from '../records/verdicts';
import type { Alias, Place } from '../storage/access';
import { folderOf, nameOf } from '../storage/location';
import { LocationIndex } from '../storage/location-index';
import type { StorageMap } from '../storage/storage-map';
import { forEachPaced } from '../support/pacing';
import { anyWildcardMatcher } from '../support/wildcard';
import type { FileGraph, ScannedFile, ScannedFolder } from './file-graph';
import { keepMatcher } from './keep-patterns';
import { OWNER_RULES } from './owner-rules';

const RULES = OWNER_RULES.map(({ owner, family, folders = [], files = [], beside = [], datastores = [] }) => ({
  owner,
  family,
  isFolder: anyWildcardMatcher(folders),
  isFile: anyWildcardMatcher(files),
  isMarker: beside.length > 0 ? anyWildcardMatcher(beside) : null,
  isDatastore: anyWildcardMatcher(datastores),
}));
type Rule = (typeof RULES)[number];

/** Holds back the files that an owner rule or a keep pattern covers. */
export async function protectByName(graph: FileGraph, keep: readonly string[], links: readonly Alias[]): Promise<void> {
  const keepers = keep.map((pattern) => ({ pattern, matches: keepMatcher(pattern) }));
  const otherNames = new LocationIndex<Alias>();
  for (const link of links) otherNames.add(graph.storage.canonical(link.to), link);

  await forEachPaced(graph.folders.values(), (folder) => {
    const files = folder.files.filter(({ node }) => !node.needed);
    if (files.length === 0) return;
    const aliases = otherNames.covering(folder.location);
    const signs = signsOf(
      graph,
      folder,
      aliases.map(({ value }) => nameOf(value.from)),
    );
    for (const file of files) {
      const owned = ownerOf(file, signs);
      if (owned) graph.protect(file.node, owned);
      if (keepers.length === 0) continue;
      const paths = pathsOf(graph.storage, file.node.location, otherNames);
      const keeper = keepers.find(({ matches }) => paths.some(matches));
      if (keeper)
        graph.protect(file.node, { code: 'KEEP_RULE', message: `matches the keep pattern ${keeper.pattern}` });
    }
  });
}

/** A pattern may be written for any spelling of a file: through a link, say, or a vSAN folder's friendly name. */
function pathsOf(storage: StorageMap, file: Location, otherNames: LocationIndex<Alias>): string[] {
  const placesIn = (folder: Location, names: readonly string[]): Place[] =>
    storage.placesOf(folder).map(({ volume, segments }) => ({ volume, segments: [...segments, ...names] }));
  const aliased = otherNames
    .covering(file)
    .flatMap(({ value: { from }, depth }) => placesIn(folderOf(from), [nameOf(from), ...file.segments.slice(depth)]));
  return [...storage.placesOf(file), ...aliased].flatMap(({ volume, segments }) => [
    volume.spell(segments),
    segments.join('/'),
  ]);
}

/** For each rule that holds for a whole folder, the sign that shows it. */
function signsOf(graph: FileGraph, folder: ScannedFolder, otherNames: readonly string[]): Map<Rule, string> {
  const { volume, segments } = folder.place;
  const folderNames = [nameOf(volume.root), ...segments, ...otherNames];
  const datastores = graph.storage.placesOf(folder.location).map((place) => place.volume.name);
  const signs = new Map<Rule, string>();
  for (const rule of RULES) {
    const { isFolder, isDatastore, isMarker } = rule;
    const inFolder = folderNames.find(isFolder);
    const onDatastore = datastores.find(isDatastore);
    const marker = isMarker && folder.entries.find(({ name }) => isMarker(name));
    if (inFolder !== undefined) signs.set(rule, `it lies in the folder ${inFolder}`);
    else if (onDatastore !== undefined) signs.set(rule, `it lies on the datastore ${onDatastore}`);
    else if (marker) signs.set(rule, `its folder holds ${marker.name}`);
  }
  return signs;
}

function ownerOf({ type, entry }: ScannedFile, signs: ReadonlyMap<Rule, string>): Reason | undefined {
  for (const rule of RULES) {
    if (rule.family && type.family && rule.family !== type.family) continue;
    const sign = signs.get(rule) ?? (rule.isFile(entry.name) ? `it is called ${entry.name}` : undefined);
    if (sign) return { code: 'OWNED_BY', message: `belongs to ${rule.owner}: ${sign}` };
  }
  return undefined;
}
