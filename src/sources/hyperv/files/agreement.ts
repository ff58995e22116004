import type { ReadResult, StorageFailure } from '../../../storage/access';
import type { FileHost } from './host-reach';

/** What a host says of a file. */
export interface HostsWord {
  /** Absent where none gave an answer. */
  readonly host?: FileHost;
  readonly result: ReadResult;
  /** Where it found the file, as `HostReach.identify` gives it. */
  readonly foundAt?: string;
}

export const DIFFERS_BY_HOST: StorageFailure = {
  failure: 'failed',
  message: 'a link on shared storage leads to another place on each host. Give the VM a path without that link',
};

export const isMissing = ({ result }: HostsWord): boolean => 'failure' in result && result.failure === 'missing';

/** The file that one path means on every host that finds one. A lock does not tell where its file is. */
export function agreedOn(first: HostsWord, others: readonly HostsWord[]): ReadResult {
  const words = [first, ...others].filter((word) => !isMissing(word));
  const [found = first, ...alsoFound] = words;
  if (alsoFound.every(({ foundAt }) => foundAt !== undefined && foundAt === found.foundAt)) return found.result;
  const results = words.map(({ result }) => result);
  return results.find((result) => 'failure' in result && result.failure !== 'locked') ?? DIFFERS_BY_HOST;
}
