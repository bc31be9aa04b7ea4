// Runs each shipped suite many times in a row on the virtual lab, and counts the passes:
// `node test/bench/soak.ts [--times 10] [--busy] [--parallel 1] [SUITE...]`.
import { cpSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { Worker } from "node:worker_threads";
import { packagePath } from "../../core/package-files.ts";
import { run } from "../support/virtual-run.ts";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    times: { type: "string", default: "10" },
    /** Keeps one core busy. */
    busy: { type: "boolean" },
    /** How many suites soak side by side. */
    parallel: { type: "string", default: "1" },
    /** Where the folders of failed runs are kept. */
    keep: { type: "string", default: "gsmlab-runs" },
  },
});
const waiting = positionals.length > 0 ? positionals : readdirSync(packagePath("suites"));
if (values.busy) new Worker("for (;;);", { eval: true }).unref();

async function soak(suite) {
  let passes = 0;
  for (let round = 1; round <= Number(values.times); round++) {
    const { result, folder } = await run([`${suite}:virtual`]);
    if (result.outcome === "Passed") {
      passes++;
      continue;
    }
    const kept = join(values.keep, `soak-${suite}-${Date.now()}`);
    cpSync(folder, kept, { recursive: true });
    console.log(`${suite}, round ${round}: ${result.message} (${kept})`);
    process.exitCode = 1;
  }
  console.log(`${suite}: ${passes} of ${values.times} passed`);
}

await Promise.all(
  Array.from({ length: Number(values.parallel) }, async () => {
    while (waiting.length > 0) await soak(waiting.shift());
  }),
);
