import { FAULT_KINDS } from '../../src/lab/faults';
import { Random } from './random';

export const CHANGES = ['VM created', 'VM moved', 'VM snapshotted', 'snapshot merged'] as const;
/** They hide evidence, as a spoilt request does. */
export const OUTAGES = ['node down', 'folder unreadable', 'disk unreadable', 'link unreadable'] as const;
const HAZARDS = ['locked by a stranger', 'files being copied in'] as const;
const HANDOVERS = ['VM registered', 'VM between hosts'] as const;
const REQUEST_FAULTS = FAULT_KINDS.map((fault) => `request: ${fault}` as const);
const ON_EITHER = [
  ...REQUEST_FAULTS,
  ...CHANGES,
  ...OUTAGES.filter((outage) => outage !== 'link unreadable'),
  ...HAZARDS,
  ...HANDOVERS,
  'node down',
  'request: fail',
] as const;
const TROUBLES = {
  vsphere: [...ON_EITHER, 'storage under two names', 'files missing from layoutEx'],
  hyperv: [...ON_EITHER, 'parent misplaced', 'link unreadable'],
} as const;

export type Platform = keyof typeof TROUBLES;
export type TroubleKind = (typeof TROUBLES)[Platform][number];

export interface Plan {
  /** The one that the trouble strikes. */
  readonly platform: Platform;
  /** Whether the estate has the other hypervisor too. */
  readonly isMixed: boolean;
  readonly trouble: TroubleKind;
  /** Whether the trouble meets a service that is just starting, and so knows nothing of the estate. */
  readonly fromStart: boolean;
}

/** What a seed stands for, known without building its estate. */
export function planOf(seed: number): Plan {
  const random = new Random(`plan ${seed}`);
  const platform = random.pick(['vsphere', 'hyperv'] as const);
  const trouble = random.pick<TroubleKind>(TROUBLES[platform]);
  // Only a new service can be given a short timeout.
  return { platform, trouble, isMixed: random.oneIn(20), fromStart: trouble === 'request: hang' || random.oneIn(2) };
}

export function fits(wanted: Partial<Plan>, plan: Plan): boolean {
  return Object.entries(wanted).every(([key, value]) => plan[key as keyof Plan] === value);
}
