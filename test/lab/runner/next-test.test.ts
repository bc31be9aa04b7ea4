import assert from "node:assert/strict";
import { test } from "node:test";
import { runToPass, suiteOf, testFile } from "../../support/virtual-run.ts";

const ATTACH = "await (await lab.startNetwork()).attach(lab.modem(), lab.modem());";

test("a test's file runs only in its turn, and its phones try no cell of the test before", async () => {
  const second = `const loadedAt = Date.now();\n${testFile(`kpi("at", loadedAt); ${ATTACH}`)}`;
  const files = suiteOf({ "a.ts": testFile(ATTACH), "b.ts": second, "c.ts": testFile(ATTACH) });
  const { result, read } = await runToPass(["s:virtual"], { files });
  const [a, b] = result.tests;
  assert.ok(b.kpis.at >= Date.parse(a.teardownAt));
  assert.doesNotMatch(read("virtual-lab.log"), /does not answer the channel request/);
});
