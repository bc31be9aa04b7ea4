// `gsmlab shell` on this machine.
import { SESSION_SUITE, withDefaultSuite } from "../../core/planning/run-plan/session.ts";
import { UserError } from "../exit.ts";
import { sortArguments } from "./arguments.ts";
import { run, type RunOptions } from "./run.ts";

export function shell(
  words: readonly string[],
  options: Omit<RunOptions, "hold">,
): Promise<number> {
  const named = words.map(withDefaultSuite);
  const { requests } = sortArguments(named, options);
  if (requests.length > 1) throw new UserError(`expected one suite, got ${requests.join(", ")}`);
  return run(requests.length > 0 ? named : [SESSION_SUITE, ...named], {
    ...options,
    hold: "session",
  });
}
