// All that there is to try on this build.
import { packagesOf } from "../../core/builds/bisect/suspicion.ts";
import { Turns } from "../../core/waiting/turns.ts";
import { packagesThatDiffer } from "../bisect/differences.ts";
import type { Bench, BenchOptions, Side } from "./bench.ts";
import {
  type KnownProcedure,
  learnProcedures,
  listProcedures,
  settingsFor,
  surveyConsoles,
} from "./learning.ts";
import { probesFor, serves } from "./on-folder.ts";
import type { Probe } from "./probe.ts";
import { consoleProbes } from "./probes/consoles.ts";
import { disturbances } from "./probes/disturbances.ts";
import { gatewayProbes } from "./probes/gateway.ts";
import { settingsProbes, soundProbe } from "./probes/settings.ts";
import type { Chance } from "./random.ts";
import { DAEMONS } from "./suite/lib/network.ts";

export interface Catalogue {
  probes: Probe[];
  /** The packages that it keeps to. */
  packages: string[];
  /** What could not be learnt. */
  problems: string[];
  /** The same, where that leaves the verdict as it is. */
  omissions: string[];
}

export interface Terms extends Pick<BenchOptions, "trials" | "own"> {
  hasReference: boolean;
  ownNetwork?: BenchOptions["network"];
  jobs: number;
  chance: Chance;
  signal: AbortSignal;
}

/** Those that differ between the sides. If none does, those of the build. */
async function packagesToTry({ build, reference }: Terms["trials"]): Promise<string[]> {
  const [own = [], theirs = []] = [build, reference].map((trial) => [
    ...((trial && packagesOf(trial)) || new Map()).keys(),
  ]);
  const changed =
    build && reference ? await packagesThatDiffer(build, reference) : [...own, ...theirs];
  const all = DAEMONS.map((daemon) => `osmo-${daemon}`);
  const lists = [changed, own].map((list) => all.filter((each) => list.includes(each)));
  return lists.find(({ length }) => length > 0) ?? all;
}

export async function compile(bench: Bench, terms: Terms): Promise<Catalogue> {
  const { own, hasReference, jobs, chance, signal, ownNetwork: network } = terms;
  const packages = await packagesToTry(terms.trials);
  const daemons = packages
    .map((name) => name.replace("osmo-", ""))
    .filter((daemon) => serves(network, settingsFor(daemon)));
  const all = await listProcedures(bench, own, signal);
  const listed = all.filter(({ needs }) => serves(network, needs));
  const unserved = all.filter((each) => !listed.includes(each)).map(({ name }) => name);
  const sides: Side[] = hasReference ? ["build", "reference"] : ["build"];
  const turns = new Turns();
  const inTurn = <T>(work: () => Promise<T>): Promise<T> => (jobs > 1 ? work() : turns.take(work));
  const [learnt, ofBuild = [], ofReference = []] = await Promise.all([
    inTurn(() => learnProcedures(bench, listed, signal)),
    ...sides.map((side) => turns.take(() => surveyConsoles(bench, side, daemons, signal))),
  ]);
  const surveys = hasReference ? ofReference : ofBuild;
  const procedures = learnt.filter(({ problem }) => problem === undefined);
  const probes = [
    ...consoleProbes(ofBuild, ofReference),
    ...settingsProbes(procedures, surveys, chance),
    ...learnt
      .filter(({ isDeadly }) => isDeadly)
      .map((each) => ({ ...soundProbe(each), daemons: packages, perTest: 1 })),
    // These are the call, but longer or more of it.
    ...disturbances(
      procedures.filter(({ reference }) => !/^procedures\.(longCall|rushOfCalls)$/.test(reference)),
      chance,
    ),
    ...gatewayProbes(),
  ];
  // A reference may be too old for one of ours. A crash is a fault, and has its probe.
  const failing = learnt.filter(({ problem, isDeadly }) => problem && !isDeadly);
  const isExcused = ({ reference }: KnownProcedure): boolean =>
    (hasReference || network !== undefined) &&
    procedures.length > 0 &&
    reference.startsWith("procedures.");
  const leftOut = ({ name, problem }: (typeof learnt)[number]): string =>
    `The procedure ${name} does not work${hasReference ? " on the reference" : ""}: ${problem}`;
  const problems = [
    ...failing.filter((each) => !isExcused(each)).map(leftOut),
    ...daemons
      .filter((daemon) => !surveys.some((each) => each.daemon === daemon && each.commands))
      .map(
        (daemon) => `The console of osmo-${daemon} was left out: its commands could not be listed`,
      ),
  ];
  return {
    probes: probesFor(network, probes).filter((probe) =>
      probe.daemons.some((each) => packages.includes(each)),
    ),
    packages,
    problems,
    omissions: [
      ...failing.filter(isExcused).map(leftOut),
      ...(unserved.length > 0
        ? [`The network's files do not suit the procedures ${unserved.join(", ")}`]
        : []),
    ],
  };
}
