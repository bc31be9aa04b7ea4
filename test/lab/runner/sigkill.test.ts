import assert from "node:assert/strict";
import { test } from "node:test";
import { execa } from "execa";
import { eventually } from "../../support/eventually.ts";
import { folderWith } from "../../support/files.ts";
import { crashTracer, planFor, sctpStandIn } from "../../support/virtual-node.ts";
import { descendantsOf, survivorsOf, testFile, untilHolding } from "../../support/virtual-run.ts";

const RUNNER = new URL("../../../runner-image/run/run-suite.ts", import.meta.url);

test("daemons, the capture and a test's own children die with the runner", async () => {
  const plan = planFor({
    "t.ts": testFile(`
      await lab.startNetwork();
      (await import("node:child_process")).spawn("sleep", ["1000"]);
      await step("holding", () => new Promise(() => {}));
    `),
  });
  const outputDir = folderWith();
  const script = `import { runSuite } from "${RUNNER}";
    const options = { ...${JSON.stringify({ outputDir, sctpStandIn, crashTracer })}, signal: new AbortController().signal };
    await runSuite(${JSON.stringify(plan)}, { ...options, onEvent() {} });`;
  const runner = execa(process.execPath, ["--input-type=module"], {
    input: script,
    env: { TMPDIR: folderWith() },
    reject: false,
  });
  await untilHolding(outputDir);
  const family = descendantsOf(runner.pid);
  const names = family.map(({ name }) => name);
  for (const name of ["osmo-bts-virtua", "tcpdump", "sleep"]) assert.ok(names.includes(name), name);

  runner.kill("SIGKILL");

  await eventually("every process to end", () => survivorsOf(family).length === 0);
});
