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

/** Gives each state of the run, perhaps more than once, until the caller leaves the loop. */
export async function* follow(kubectl: Kubectl, first: TestRun): AsyncGenerator<TestRun> {
  const { name, uid } = first.metadata;
  yield first;
  for (let heardAt = Date.now(); Date.now() - heardAt < PATIENCE_MS; await sleep(RETRY_MS)) {
    for await (const run of watchOnce(kubectl, name)) {
      if (run?.metadata.uid !== uid) throw new UserError(`the TestRun ${name} was deleted`);
      heardAt = Date.now();
      yield run;
    }
  }
  throw new UserError(`lost sight of ${name}: the cluster does not answer`);
}

/** Gives undefined if the run is gone. */
async function* watchOnce(kubectl: Kubectl, name: string): AsyncGenerator<TestRun | undefined> {
  const output = ["--output-watch-events", '--output=jsonpath={@}{"\\n"}'];
  const watch = kubectl.spawn(["get", TEST_RUNS, name, "--watch", ...output], {
    reject: false,
    buffer: { stdout: false },
    timeout: WATCH_SECONDS * 1000,
  });
  try {
    for await (const line of createInterface({ input: watch.stdout })) {
      const { type, object }: { type: string; object: TestRun } = JSON.parse(line);
      if (type !== "ERROR") yield type === "DELETED" ? undefined : object;
    }
    if ((await watch).stderr.includes("(NotFound)")) yield undefined;
  } finally {
    watch.kill();
  }
}
