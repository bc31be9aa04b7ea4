import { atRealSpeed } from "../../core/virtual-link/fast-clock.ts";
import type { Door } from "./attach/door.ts";
import { Hold } from "./attach/hold.ts";
import { asError, Cancelled, LabError } from "../host/errors.ts";
import type { Lab } from "../lab/lab.ts";
import type { Failure } from "./report/test-report.ts";
import type { TestScope } from "../host/scope/test-scope.ts";
import { REMOTE_TYPES } from "./remote-types.ts";

/** A prompt runs outside the run's PID namespace, where a daemon's id is another process's. */
const PROMPT_TYPES = REMOTE_TYPES.map(({ methods: { pid: _pid, ...methods }, ...type }) => ({
  ...type,
  methods,
}));

/** Keeps a test's network up for a person, then ends its scope. Returns what went wrong meanwhile. */
export async function holdNetwork(
  scope: TestScope,
  lab: Lab,
  { door, failure }: { door: Door | undefined; failure: Failure | undefined },
): Promise<Error[]> {
  const { options, redactor } = scope.run;
  const reason = failure ? `${scope.name} failed: ${failure.message}` : "The network is up.";
  const hold = new Hold(scope, lab, PROMPT_TYPES, redactor.redact(reason));
  const over = AbortSignal.any([hold.over, scope.signal]);
  scope.isHeld = true;
  scope.withstands = (error) => !(error instanceof Cancelled) && (hold.report(error), true);
  scope.log("held");
  if (door && options.attendance) {
    const { attend } = options.attendance;
    door.hold = hold;
    await atRealSpeed(() => attend(over)).catch((error: unknown) =>
      scope.log(`the hold has failed: ${asError(error).message}`),
    );
  }
  scope.withstands = undefined;
  scope.end(new Error("The hold is over"));
  // What the lab cannot do is no fault of the build, and the person has been told.
  return hold.incidents.filter((incident) => !(incident instanceof LabError));
}
