// `gsmlab explore`: the regressions that nobody wrote a test for.
import { rm } from "node:fs/promises";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { whyUntested } from "../../core/builds/trials/usage.ts";
import { packagesOf } from "../../core/builds/bisect/suspicion.ts";
import { readSource } from "../../core/documents/source.ts";
import { durationMs, formatDuration } from "../../core/waiting/duration.ts";
import type { ClusterOptions } from "../cluster/kubectl.ts";
import { EXIT } from "../exit.ts";
import type { AddJunit } from "../junit.ts";
import { checkBuilds, INSTALLED, trialOf } from "../local/builds.ts";
import { watchSignals } from "../local/interruption.ts";
import { Progress, shortPath } from "../local/progress.ts";
import { createRunFolder } from "../local/run-folder.ts";
import { readTooling, type ToolingOptions } from "../local/tooling.ts";
import { OwnNetwork } from "../network/own-network.ts";
import { Bench } from "./bench.ts";
import { compile, type Terms } from "./catalogue.ts";
import type { Finding } from "./inquiry.ts";
import { AREAS } from "./probe.ts";
import { ProgressLine } from "./progress-line.ts";
import { Queue } from "./queue.ts";
import { chanceOf } from "./random.ts";
import { repeatFindings } from "./repetition.ts";
import { junitOf, saveFindings, type Summary, symptomsOf, writeSummary } from "./report.ts";
import { Search } from "./search.ts";
import type { Submitter } from "./submitted.ts";

export interface ExploreOptions extends ToolingOptions, ClusterOptions {
  submit?: boolean;
  against?: string;
  for: string;
  network?: string;
  jobs: number;
  seed: number;
  procedures?: string[];
  junit?: string;
  addJunit?: AddJunit;
  output: string;
}

const counted = (count: number, noun: string): string =>
  `${count} ${noun}${count === 1 ? "" : "s"}`;

/** What the command has set up. */
interface Exploration extends Terms {
  bench: Bench;
  builds: string[];
  folder: string;
  deadline: AbortSignal;
  line: ProgressLine;
}

export async function explore(words: readonly string[], options: ExploreOptions): Promise<number> {
  const { against, jobs, seed, procedures: own = [] } = options;
  const [builds = [], good = []] = [words, [against ?? INSTALLED]].map((list) =>
    list.filter((each) => each !== INSTALLED),
  );
  for (const each of [builds, good]) checkBuilds(each);
  for (const file of own) readSource(file);
  // Its tests have fixed numbers, which a real subscriber could have too.
  const network =
    options.network === undefined
      ? undefined
      : await OwnNetwork.open(options.network, { hasDatabases: false });
  const settings = { fast: true, tooling: readTooling(options), seed, network: network?.folder };
  const [startedAt, { signal }] = [new Date(), watchSignals()];
  const deadline = AbortSignal.timeout(durationMs(options.for));
  const folder = createRunFolder(options.output);
  const quiet = new Progress("err", { print: () => undefined });
  const trials = {
    build: await trialOf(builds, folder, quiet),
    reference: await trialOf(good, folder, quiet),
  };
  const [scratch, isCrowded] = [join(folder, ".tests"), jobs >= availableParallelism()];
  const line = new ProgressLine(
    () => `${formatDuration(Date.now() - +startedAt)} of ${options.for}`,
  );
  const submitter = await submitterFor(options);
  const exploration = {
    ...{ trials, own, jobs, signal, builds, folder, deadline, line, chance: chanceOf(seed) },
    bench: new Bench({ trials, own, settings, network, isCrowded, folder: scratch, submitter }),
    ownNetwork: network,
    hasReference: words.length > 0 || against !== undefined,
  };
  try {
    const summary = await search(exploration, options).finally(() => line.end());
    const status = await conclude(summary, { ...options, folder, startedAt });
    return signal.aborted ? EXIT.interrupted : status;
  } catch (error) {
    if (signal.aborted) return EXIT.interrupted;
    throw error;
  } finally {
    submitter?.close();
    await rm(scratch, { recursive: true, force: true });
  }
}

async function submitterFor(options: ExploreOptions): Promise<Submitter | undefined> {
  return options.submit ? new (await import("./submitted.ts")).Submitter(options) : undefined;
}

async function search(exploration: Exploration, options: ExploreOptions): Promise<Summary> {
  const { bench, trials, own, folder, deadline, line } = exploration;
  line.state = () => "learning what there is to try";
  const { probes, packages, problems, omissions } = await compile(bench, exploration);
  const unused =
    trials.build && whyUntested(packagesOf(trials.build)?.keys() ?? [], bench.programs);
  const reference = exploration.hasReference
    ? `against ${options.against ?? "the installed daemons"}`
    : "with no reference";
  const about = `${packages.join(", ")} ${reference}, with --seed ${options.seed}`;
  line.say(`Exploring ${about}`);

  const queue = new Queue(probes, exploration.chance);
  const onFinding = (finding: Finding): void => line.say(`Found: ${symptomsOf(finding)[0]}`);
  const searcher = new Search({ ...exploration, queue, onFinding });
  for (const omission of omissions) searcher.troubles.set(omission, "");
  const tried = (): number => [...queue.tried.values()].reduce((sum, each) => sum + each, 0);
  line.state = () => {
    const late = deadline.aborted ? "; following up the last suspects" : "";
    return `${shareOf(tried(), probes.length)} tried, ${counted(searcher.findings.length, "finding")}${late}`;
  };
  // What has been found is saved, whatever ends the search.
  const ends = await Promise.allSettled(
    Array.from({ length: options.jobs }, () => searcher.work()),
  );
  const errors = ends.flatMap((each) =>
    each.status === "rejected" ? `The exploration broke off: ${each.reason?.message}` : [],
  );
  const idle = tried() === 0 ? ["No probe could be tried"] : [];

  line.state = () => "saving the findings";
  const saved = await saveFindings(folder, searcher.findings, own, bench.ownCells);
  const findings = await repeatFindings(saved, { ...options, ...exploration, trial: trials.build });
  const all = new Set([...problems, ...(unused ? [unused] : []), ...errors, ...idle]);
  return summaryOf(searcher, queue, { findings, about, problems: [...all] });
}

function shareOf(tried: number, total: number): string {
  return `${tried} of ${total} (${(Math.floor((1000 * tried) / (total || 1)) / 10).toFixed(1)}%)`;
}

function summaryOf(
  search: Search,
  queue: Queue,
  given: Pick<Summary, "findings" | "about" | "problems">,
): Summary {
  const { length } = given.findings;
  const lists = [
    {
      title: "Weak spots of the reference, which are no findings",
      sightings: search.causes.shared,
    },
    { title: "Crashes of the build that did not come again", sightings: search.unrepeated },
    {
      title: "Differences that were seen once, and not followed up in the time",
      sightings: search.unsettled,
    },
    { title: "What the virtual lab could not try", sightings: search.troubles },
  ];
  return {
    ...given,
    headline:
      length > 0
        ? counted(length, "finding")
        : given.problems.length > 0
          ? "Incomplete"
          : "No finding",
    shares: AREAS.map((area) => ({
      area,
      share: shareOf(queue.tried.get(area) ?? 0, queue.total.get(area) ?? 0),
    })),
    lists: lists.filter(({ sightings }) => sightings.size > 0),
  };
}

async function conclude(
  summary: Summary,
  { folder, startedAt, addJunit }: { folder: string; startedAt: Date; addJunit?: AddJunit },
): Promise<number> {
  const { findings, lists, problems, shares, headline } = summary;
  const lines = [
    ...lists.flatMap(({ title, sightings }) => [
      `${title}:`,
      ...[...sightings.keys()].map((cause) => `  ${cause}`),
      "",
    ]),
    ...findings.flatMap(({ symptoms, deeds, test }, index) => [
      `${index + 1}. ${[...symptoms, ...deeds.map((deed) => `${deed}.`), shortPath(test)].join("\n   ")}`,
      "",
    ]),
    ...problems,
    `${headline}. Tried: ${shares.map(({ area, share }) => `${area} ${share}`).join(", ")}`,
  ];
  console.log(lines.join("\n"));
  console.log(shortPath(await writeSummary(folder, summary, startedAt)));
  addJunit?.(junitOf(summary, startedAt));
  if (findings.length > 0) return EXIT.failed;
  return problems.length > 0 ? EXIT.couldNotRun : EXIT.passed;
}
