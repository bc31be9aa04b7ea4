import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import type { TestRun } from "../../core/cluster/test-run.ts";
import { UserError } from "../exit.ts";
import { TEST_RUNS, type Kubectl } from "./kubectl.ts";

const RETRY_MS = 1000;
/** How long the API server may be away, as when it restarts. */
const PATIENCE_MS = 5 * 60_000;
/** A watch that has gone silent is replaced after this time. */
const WATCH_SECONDS = 60;
const FIRST_WATCH_SECONDS = 3;

/** Gives each state of the run, perhaps more than once, until the caller leaves the loop. */
export async function* follow(kubectl: Kubectl, first: TestRun): AsyncGenerator<TestRun> {
  const { name } = first.metadata;
  for await (const { run, isGone } of followAll(kubectl, [first], name)) {
    if (isGone) throw new UserError(`the TestRun ${name} was deleted`);
    yield run;
  }
}

export interface Sighting {
  run: TestRun;
  /** It has been deleted, and this is its last known state. */
  isGone: boolean;
}

/** The same for several. `which` names them to kubectl: a run's name, or a `--selector`. */
export async function* followAll(
  kubectl: Kubectl,
  first: readonly TestRun[],
  which: string,
): AsyncGenerator<Sighting> {
  const known = new Map(first.map((run) => [run.metadata.uid, run]));
  for (const run of first) yield { run, isGone: false };
  // A selector does not tell of a run that has gone before its watch began.
  let seconds = which.startsWith("--") ? FIRST_WATCH_SECONDS : WATCH_SECONDS;
  for (let heardAt = Date.now(); Date.now() - heardAt < PATIENCE_MS; await sleep(RETRY_MS)) {
    const unseen = new Set(known.keys());
    for await (const sighting of watchOnce(kubectl, which, seconds)) {
      const { uid } = sighting.run.metadata;
      heardAt = Date.now();
      if (!known.has(uid)) continue;
      unseen.delete(uid);
      if (sighting.isGone) known.delete(uid);
      else known.set(uid, sighting.run);
      yield sighting;
    }
    seconds = WATCH_SECONDS;
    for (const run of await goneAmong(
      kubectl,
      [...unseen].flatMap((uid) => known.get(uid) ?? []),
    )) {
      known.delete(run.metadata.uid);
      yield { run, isGone: true };
    }
  }
  throw new UserError(`lost sight of ${first[0]?.metadata.name}: the cluster does not answer`);
}

async function* watchOnce(
  kubectl: Kubectl,
  which: string,
  seconds: number,
): AsyncGenerator<Sighting> {
  const output = ["--output-watch-events", '--output=jsonpath={@}{"\\n"}'];
  const watch = kubectl.spawn(["get", TEST_RUNS, which, "--watch", ...output], {
    reject: false,
    buffer: { stdout: false },
    timeout: seconds * 1000,
  });
  try {
    for await (const line of createInterface({ input: watch.stdout })) {
      const { type, object }: { type: string; object: TestRun } = JSON.parse(line);
      if (type !== "ERROR") yield { run: object, isGone: type === "DELETED" };
    }
  } finally {
    watch.kill();
  }
}

/** A run that was deleted between two watches shows in neither. */
async function goneAmong(kubectl: Kubectl, runs: readonly TestRun[]): Promise<TestRun[]> {
  if (runs.length === 0) return [];
  const flags = ["--ignore-not-found", "--output=custom-columns=UID:.metadata.uid"];
  const names = runs.map(({ metadata }) => metadata.name);
  const uids = await kubectl
    .run(["get", ...flags, "--", TEST_RUNS, ...names])
    .catch(() => undefined);
  return runs.filter(({ metadata }) => uids?.includes(metadata.uid) === false);
}
