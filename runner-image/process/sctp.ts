// The A interface on a kernel without SCTP.
import { existsSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { LabError } from "../errors.ts";
import type { TestScope } from "../scope/test-scope.ts";

const LINK = "sctp-stand-in.so";
const ANNOUNCEMENT = "gsmlab: this kernel has no SCTP";
const UNSUPPORTED = "Unable to create socket: Protocol not supported";

/** What makes a daemon load the run's stand-in. It works in a folder of the test's scratch. */
export function standInEnvironment({ run, scratch }: TestScope): Record<string, string> {
  let library = run.options.sctpStandIn;
  if (library === undefined) return {};
  // The loader would split the path there.
  if (/[ :]/.test(library)) {
    if (!existsSync(join(scratch, LINK))) symlinkSync(library, join(scratch, LINK));
    library = join("..", LINK);
  }
  // AddressSanitizer refuses to run behind a preloaded library unless told to.
  return { LD_PRELOAD: library, ASAN_OPTIONS: "verify_asan_link_order=0" };
}

/** Acts on a line of a daemon's log that tells of the kernel's lack. */
export function watchForSctp(scope: TestScope, line: string): void {
  if (line.startsWith(ANNOUNCEMENT)) {
    scope.run.note("The kernel has no SCTP, so the A interface ran over a stand-in.");
  } else if (line.includes(UNSUPPORTED)) {
    scope.end(new LabError("The kernel has no SCTP, and no stand-in was loaded: modprobe sctp"));
  }
}
