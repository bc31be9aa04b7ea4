import type { Tooling } from "../../core/builds/trials/tooling.ts";
import type { NetworkFolder } from "../../core/network-folder/network-folder.ts";

/** A command's options that decide how each of its plans is run. They reach the runner as they are. */
export interface RunSettings {
  /** All processes of the run get the fast clock. */
  readonly fast?: boolean | undefined;
  readonly rehearse?: boolean | undefined;
  /** The daemons run on its files. */
  readonly network?: NetworkFolder | undefined;
  readonly tooling?: Tooling | undefined;
  /** Where an earlier run may have unpacked the trial, and a later one looks. */
  readonly trialFolder?: string | undefined;
  readonly coreFolder?: string | undefined;
  readonly secretsDir?: string | undefined;
  /** Runs that are compared are dealt the same numbers. */
  readonly repeatsNumbers?: boolean | undefined;
  /** Runs with the same one give their phones and daemons the same random numbers. */
  readonly seed?: number | undefined;
}
