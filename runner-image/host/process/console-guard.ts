// Keeps a host's other users from the consoles of a run that shares their network.
import { LabError } from "../errors.ts";
import { HAS_OWN_NETWORK } from "../scope/own-network.ts";
import type { RunScope } from "../scope/run-scope.ts";

/** The environment with which `console-guard.c` takes up its work. */
export function guardingConsoles({ options }: RunScope): Record<string, string> {
  if (HAS_OWN_NETWORK) return {};
  if (options.crashTracer !== undefined) return { GSMLAB_GUARD_CONSOLES: "1" };
  throw new LabError(
    "The consoles would be open to this host's other users: their guard needs gcc and libc6-dev",
  );
}
