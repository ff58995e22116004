import type { Patch } from './compile';
import type { Plan } from './plan';

export interface Rule extends Patch {
  /** The seeds that put it to work. Passing over the others only saves time. */
  readonly on: Partial<Plan>;
}

const patch = (file: string, from: string, to = ''): Patch => ({ file: `src/${file}.ts`, from, to });

/** Each safety rule, and the edit that takes it out. */
export const RULES: Readonly<Record<string, Rule>> = {
  'first reading': {
    ...patch('orphans/investigate', 'await references.apply(before);'),
    on: { platform: 'vsphere', trouble: 'VM between hosts' },
  },
  'second reading': {
    ...patch('orphans/investigate', 'await references.apply(after);'),
    on: { platform: 'vsphere', trouble: 'VM registered' },
  },
  'snapshot references': {
    ...patch(
      'orphans/references',
      'await forEachPaced(references, ',
      "await forEachPaced(references.filter(({ code }) => code !== 'SNAPSHOT'), ",
    ),
    on: { platform: 'hyperv' },
  },
  'parent walking': {
    ...patch('orphans/chain-walker', "this.graph.hold(node, parent, 'parent');"),
    on: { platform: 'hyperv' },
  },
  companions: {
    ...patch('orphans/build-graph', 'holdCompanions(graph, folder)', 'undefined'),
    on: { platform: 'hyperv' },
  },
  aliases: {
    ...patch('storage/storage-map', 'if (!alias) break;', 'if (alias || !alias) break;'),
    on: { platform: 'hyperv' },
  },
  'case folding': {
    ...patch('storage/location', 'if (!ignoresCase(storage)) return name;', 'return name;'),
    on: { platform: 'hyperv' },
  },
  holes: {
    ...patch('orphans/judge', 'doubtsOfHoles(holes, evidence)', '[]'),
    on: { platform: 'vsphere', trouble: 'node down' },
  },
  'holes are gaps': {
    ...patch('orphans/judge', 'holes.map(({ code, message }) => ({ code, message }))', '[]'),
    on: { platform: 'vsphere', trouble: 'node down' },
  },
  'shared places': {
    ...patch('orphans/doubts/holes', 'anySharedPlace ? [...within, ...shared] : within', 'within'),
    on: { platform: 'hyperv', trouble: 'node down', fromStart: true },
  },
  'unreadable chains': {
    ...patch('orphans/judge', 'new Set(unread.blindness)', 'new Set()'),
    on: { platform: 'hyperv', trouble: 'disk unreadable' },
  },
  'lost parents': {
    ...patch('orphans/judge', 'suspects.doubt(loss)', 'undefined'),
    on: { platform: 'hyperv', trouble: 'parent misplaced' },
  },
  'possible aliases': {
    ...patch('orphans/judge', 'doubtPossibleAliases(graph, files,', 'doubtPossibleAliases(graph, [],'),
    on: { platform: 'vsphere', trouble: 'storage under two names' },
  },
  'unopened links': {
    ...patch('orphans/doubts/unread-files', 'this.noteUnplaced(node, trouble);', ';'),
    on: { platform: 'hyperv', trouble: 'link unreadable' },
  },
  'listing gaps': {
    ...patch('orphans/investigate', '...survey.gaps, '),
    on: { platform: 'hyperv', trouble: 'folder unreadable' },
  },
  'GUID claims': { ...patch('orphans/folder-claims', 'guidClaims ?? []', '[]'), on: { platform: 'hyperv' } },
  'folder claims': {
    ...patch('orphans/folder-claims', '({ folderClaims }) => folderClaims', '() => []'),
    on: { trouble: 'files missing from layoutEx' },
  },
  locks: {
    ...patch('orphans/judge', 'locks: unread.locks', 'locks: new Map()'),
    on: { platform: 'vsphere', trouble: 'locked by a stranger' },
  },
  'minimum age': {
    ...patch('orphans/doubts/activity', 'if (minAgeMs === 0) return undefined;', 'return undefined;'),
    on: { platform: 'vsphere', trouble: 'files being copied in' },
  },
};
