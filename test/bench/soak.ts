// Runs each shipped suite many times in a row on the virtual lab, and counts the passes:
// `node test/bench/soak.ts [--times 10] [--busy 1] [--fast] [--parallel 1] [--bts trx] [SUITE:SCENARIOS...]`.
import { cpSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { isOfAll, SHIPPED_RUNS } from "../support/shipped.ts";
import { run } from "../support/virtual-run.ts";
import { keepBusy } from "./measuring.ts";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    times: { type: "string", default: "10" },
    /** How many busy loops run beside it. */
    busy: { type: "string", default: "0" },
    fast: { type: "boolean", default: false },
    /** Each shipped suite on one kind of BTS only, as `gsmlab run --all` chooses. */
    once: { type: "boolean" },
    /** How many suites soak side by side. */
    parallel: { type: "string", default: "1" },
    /** Only the shipped suites' runs on this kind of BTS: `virtual` or `trx`. */
    bts: { type: "string" },
    /** Where the folders of failed runs are kept. */
    keep: { type: "string", default: "gsmlab-runs" },
  },
});
const shipped = SHIPPED_RUNS.filter(
  (each) => each[1] === (values.bts ?? each[1]) && (!values.once || isOfAll(each)),
);
const waiting = positionals.length > 0 ? positionals : shipped.map((each) => each.join(":"));
keepBusy(Number(values.busy));

async function soak(suite) {
  let passes = 0;
  for (let round = 1; round <= Number(values.times); round++) {
    const { result, folder } = await run([suite], { fast: values.fast });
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
