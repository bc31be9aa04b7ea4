// Sorts the words of `gsmlab run` into suites and builds.
import { Configuration, type ConfigOptions } from "../configuration.ts";
import { UserError } from "../exit.ts";
import { isSource } from "../trial/source-kinds.ts";
import type { Selection } from "./agenda.ts";
import { isTrial } from "./builds.ts";
import type { Failures } from "./failure-record.ts";
import { withSuitePaths } from "./suite-paths.ts";

export interface Asked extends ConfigOptions, Selection {
  readonly output: string;
  readonly rehearse?: boolean | undefined;
  /** What `--failed` repeats. */
  readonly earlier?: Failures;
}

interface Sorted<Options> {
  requests: string[];
  /** One trial, or what one can be made from. */
  builds: readonly string[];
  options: Options;
}

export function sortArguments<Options extends Asked>(
  words: readonly string[],
  asked: Options,
): Sorted<Options> {
  const { words: named, options } = withSuitePaths(words, asked);
  const { suites } = new Configuration(options).library;
  // A suite's name has no slash, though a scenario's parameter may.
  const isBuild = (word: string): boolean =>
    /^[^:]*\/|^\.\.?$/.test(word) || isTrial(word) || (!suites.has(word) && isSource(word));
  const requests = named.filter((word) => !isBuild(word));
  const sorted = { requests, builds: named.filter(isBuild), options };
  return options.earlier ? withFailures(sorted, options.earlier) : sorted;
}

/** A build or a lab that is named anew takes the place of last time's. */
function withFailures<Options extends Asked>(
  sorted: Sorted<Options>,
  failures: Failures,
): Sorted<Options> {
  const {
    all,
    test = [],
    suiteScenario = [],
    suitesFile = [],
    conf,
    virtual,
    network,
  } = sorted.options;
  if (all ?? [sorted.requests, test, suiteScenario, suitesFile].flat().length > 0)
    throw new UserError("--failed chooses the suites and tests by itself: name only a build");
  const { tests, builds, lab, suitesDir, scenariosDir, suiteFolders } = failures;
  const earlier = { suitesDir, scenariosDir, ...((conf ?? virtual ?? network) ? {} : lab) };
  return {
    requests: Object.keys(tests),
    builds: sorted.builds.length > 0 ? sorted.builds : builds,
    options: { ...earlier, ...sorted.options, suiteFolders, testsOf: tests },
  };
}
