// Keeps a host's other users from the consoles of a run that shares their network.
import { LabError } from "../errors.ts";
import type { RunScope } from "../scope/run-scope.ts";

/** Set for a runner that has a network namespace of its own. */
export const OWN_NETWORK_VARIABLE = "GSMLAB_OWN_NETWORK";

/** The environment with which `console-guard.c` takes up its work. */
export function guardingConsoles({ options }: RunScope): Record<string, string> {
  if (process.env[OWN_NETWORK_VARIABLE]) return {};
  if (options.crashTracer !== undefined) return { GSMLAB_GUARD_CONSOLES: "1" };
  throw new LabError(
    "The consoles would be open to this host's other users: their guard needs gcc and libc6-dev",
  );
}
