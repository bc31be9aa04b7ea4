// The A interface on a kernel without SCTP.
import { LabError } from "../errors.ts";
import type { TestScope } from "../scope/test-scope.ts";
import { preloading } from "./preload.ts";

const ANNOUNCEMENT = "gsmlab: this kernel has no SCTP";
const UNSUPPORTED = "Unable to create socket: Protocol not supported";

/** What makes a daemon load the run's stand-in. */
export function standInEnvironment(scope: TestScope): Record<string, string> {
  return preloading(scope, scope.run.options.sctpStandIn);
}

/** Acts on a line of a daemon's log that tells of the kernel's lack. */
export function watchForSctp(scope: TestScope, line: string): void {
  if (line.startsWith(ANNOUNCEMENT)) {
    scope.run.note("The kernel has no SCTP, so the A interface ran over a stand-in.");
  } else if (line.includes(UNSUPPORTED)) {
    scope.end(new LabError("The kernel has no SCTP, and no stand-in was loaded: modprobe sctp"));
  }
}
