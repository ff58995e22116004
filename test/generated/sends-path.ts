import type { LabRequest } from '../../src/lab/faults';

/** Whether a WinRM request asks the host script about this path. */
export function sendsPath({ operation, body }: LabRequest, path: string) {
  const stdin = Buffer.from(/Stream[^>]*>([^<]*)</.exec(body)?.[1] ?? '', 'base64');
  return operation === 'Send' && stdin.includes(Buffer.from(`\\\\?\\${path}`, 'utf16le').toString('base64'));
}
