import type { WsmanClient } from '../../../protocols/wsman/client';
import type { Location } from '../../../records/location';
import type { Place } from '../../../storage/access';

export interface FileHost {
  readonly id: string;
  readonly name: string;
  /** Jobs for one client object share a run of the script. */
  readonly client: WsmanClient;
}

/** How the files of one volume are reached through Windows hosts. */
export interface HostReach {
  /** The hosts that can read the volume, best first. */
  hosts(): readonly FileHost[];
  /** The other hosts that answer, if the volume lies on storage that this one shares with them. */
  peersOf(host: FileHost): readonly FileHost[];
  /** The local path on such a host: `D:\VMs\a.vhdx` or `\\?\Volume{guid}\a.vhdx`. Never a UNC path. */
  pathOf(place: Place, host: FileHost): string;
  /** What a final path that the host reported means: `D:\…`, `\\?\Volume{guid}\…` or `\\server\share\…`. */
  locate(path: string, host: FileHost): Location | null;
  /** Equal for two hosts' locations only if both are one place, such as a file on a CSV. */
  identify(location: Location, host: FileHost): string;
  /** Whom to ask about a locked disk that this host uses, best first, each with its own spelling of the path. */
  owners(place: Place, hostId: string | null): readonly { readonly host: FileHost; readonly path: string }[];
}
