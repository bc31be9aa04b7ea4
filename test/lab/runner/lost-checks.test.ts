// A test does not pass on a check that failed out of sight, never ran, or judged a promise.
import assert from "node:assert/strict";
import { before, describe, test } from "node:test";
import { run, suiteOf, testFile, testNamed } from "../../support/virtual-run.ts";

const SLEEP = `import { setTimeout as sleep } from "node:timers/promises";\n`;
const ts = (body, head = SLEEP) => head + testFile(body);
const py = (body) => `from osmo_gsm_tester.testenv import *\n${body}\n`;
const HLR = "const hlr = await lab.hlr();";
const FAILING = `def check():\n    assert False, "unseen"\n`;

const LOST = {
  "asserted_promise.ts": [
    ts(`${HLR} assert.ok(hlr.isRunning());`),
    /assert\.ok was given a promise/,
  ],
  "asserted_helper.ts": [ts(`assert((async () => false)());`), /was given a promise/],
  "compared_promise.ts": [
    ts(`${HLR} const pid = hlr.pid(); assert.notEqual(pid, undefined); await pid;`),
    /assert\.notEqual was given a promise/,
  ],
  "branch_on_promise.ts": [
    ts(`${HLR} if (!hlr.isRunning()) throw new Error("down"); await lab.msisdn();`),
    /never read the answer of isRunning/,
  ],
  "late_timer.ts": [ts(`setTimeout(() => assert.fail("unseen"), 60_000);`), /unseen/],
  "late_helper.ts": [
    ts(`[1].forEach(async () => { await sleep(60_000); assert.fail("unseen"); });`),
    /unseen/,
  ],
  "late_call.ts": [
    ts(`${HLR} new Promise((done) => setTimeout(done, 60_000)).then(() => hlr.isRunning());`),
    /ended before its call of isRunning/,
  ],
  "late_child.ts": [
    ts(
      `exec("sleep 0.2; false", (error) => assert.ifError(error));`,
      `import { exec } from "node:child_process";\n`,
    ),
    /Command failed/,
  ],
  "second_export.ts": [
    `${ts("")}export const second = test(async () => {});`,
    /"second" never ran/,
  ],
  "unexported.ts": [`${ts("")}test(async () => {});`, /not the default export never ran/],
  "node_test.ts": [
    ts(`it("x", () => assert.fail());`, `import { it } from "node:test";\n`),
    /node:test/,
  ],
  "console_assert.ts": [ts(`console.assert(false, "unseen");`), /console\.assert: unseen/],
  "exit_code.ts": [ts(`process.exitCode = 3;`), /exitCode to 3/],
  "returned_false.ts": [ts(`${HLR} return hlr.isRunning();`), /returned false/],
  "plain_assert.ts": [ts(`assert.ok(1 > 2);`), /falsy value: assert\.ok\(1 > 2\);/],
  "not_a_number.ts": [
    ts(`kpi("ratio", 0 / 0);`),
    /"ratio" must be a finite number or a text, not NaN/,
  ],

  "thread.py": [py(`import threading\n${FAILING}threading.Timer(0.2, check).start()`), /unseen/],
  "future.py": [
    py(
      `import concurrent.futures as f\n${FAILING}with f.ThreadPoolExecutor() as pool:\n    pool.submit(check)`,
    ),
    /unseen/,
  ],
  "pool.py": [
    py(
      `from multiprocessing.pool import ThreadPool\n${FAILING}ThreadPool(1).apply_async(check).wait()`,
    ),
    /unseen/,
  ],
  "process.py": [
    py(
      `import multiprocessing\n${FAILING}p = multiprocessing.Process(target=check)\np.start()\np.join()`,
    ),
    /Process-1 has failed/,
  ],
  "task.py": [
    py(
      `import asyncio\nasync ${FAILING}async def main():\n    global t\n    t = asyncio.create_task(check())\n    await asyncio.sleep(0)\nasyncio.run(main())`,
    ),
    /unseen/,
  ],
  "dropped_task.py": [
    py(
      `import asyncio\nasync def check():\n    await asyncio.sleep(9)\n    assert False\nasync def main():\n    asyncio.create_task(check())\nasyncio.run(main())`,
    ),
    /task check had not ended/,
  ],
  "coroutine.py": [py(`async ${FAILING}check()`), /'check' was never awaited/],
  "at_exit.py": [py(`import atexit\n${FAILING}atexit.register(check)`), /unseen/],
  "unit.py": [
    py(
      `import unittest\nclass T(unittest.TestCase):\n    def test_a(self):\n        self.fail("unseen")\nunittest.main(exit=False)`,
    ),
    /unseen/,
  ],
  "never_called.py": [
    py(`tenv.hlr()\ndef test_sms():\n    assert False`),
    /Nothing called test_sms/,
  ],
  "no_main.py": [py(`${FAILING}log("hello")`), /Nothing called the functions/],
  "definitions.py": [py(`LIMIT = 3\ndef helper():\n    return LIMIT`), /only defines things/],
  "method.py": [py(`assert tenv.hlr().running`), /running is always true/],
  "waited_method.py": [py(`hlr = tenv.hlr()\nwait(lambda: hlr.running)`), /running is always true/],
  "in_lib.py": [py(`import checks\nchecks.all_run([tenv.hlr()])`), /generator is always true/],
  "parentheses.py": [py(`assert (False, "never")`), /line 2: this assert is always true/],
};

const SOUND = {
  "race.ts": ts(
    `await Promise.race([lab.msisdn(), sleep(60_000).then(() => assert.fail("late"))]);`,
  ),
  "ticking.ts": ts(
    `setInterval(() => {}, 10); setTimeout(() => { throw new Error("slow"); }, 600_000);`,
  ),
  "cleared.ts": ts(`clearTimeout(setTimeout(() => assert.fail(), 100));`),
  "aborted_sleep.ts": ts(
    `await assert.rejects(sleep(60_000, 0, { signal: AbortSignal.timeout(1) }), { name: "AbortError" });`,
  ),
  "read_later.ts": ts(
    `${HLR} const runs = hlr.isRunning(); await lab.msisdn(); assert.equal(await runs, false);`,
  ),
  "deed.ts": ts(
    `lab.hlr(); await lab.msisdn(); kpi("number", lab.msisdn()); assert.strict.ok(true);`,
  ),
  "from_lib.ts": `export { first as default } from "./lib/tests.ts";`,
  "expected.py": py(
    `import concurrent.futures as f\n${FAILING}with f.ThreadPoolExecutor() as pool:\n    assert pool.submit(check).exception()`,
  ),
  "called.py": py(
    `import shared, sys\ndef test_a():\n    """A."""\n    assert shared.ONE\ndef unused():\n    assert False\nif __name__ == "__main__":\n    test_a()\n    sys.exit(0)`,
  ),
  "woken.py": py(`import threading
hlr = tenv.hlr()
threading.Timer(0.2, hlr.start).start()
wait(hlr.running, timeout=600, timestep=600)`),
  "background.py": py(
    `import threading\nthreading.Thread(target=sleep, args=[600], daemon=True).start()`,
  ),
};

const SUPPORT = {
  "lib/checks.py": "def all_run(elements):\n    assert (each.running() for each in elements)\n",
  "lib/tests.ts": `import { test } from "gsmlab";
    export const first = test(async () => {});
    export const second = test(async () => {});`,
  "shared.py": "ONE = 1\n",
  "forgotten.js": "throw new Error();",
  "more/deep.py": "assert False\n",
  "Slow.py": py("sleep(60)"),
};

describe("checks", () => {
  let finished;
  before(async () => {
    const lost = Object.entries(LOST).map(([name, [source]]) => [name, source]);
    const settings = { s: { "Slow.py": { timeout: 1 }, slwo: { timeout: 1 } }, t: {} };
    const conf = { resources: { ip_address: [{}] }, config: { suite: settings } };
    const files = suiteOf({ ...Object.fromEntries(lost), ...SOUND, ...SUPPORT }, conf);
    finished = await run(["s"], { files });
  });

  for (const [name, [, expected]] of Object.entries(LOST)) {
    test(`${name} fails`, () => {
      const { outcome, failure } = testNamed(finished.result, name);
      assert.equal(outcome, "failed");
      assert.match(failure.message, expected);
    });
  }

  for (const name of Object.keys(SOUND)) {
    test(`${name} is sound, and passes`, () => {
      const { outcome, failure } = testNamed(finished.result, name);
      assert.equal(outcome, "passed", failure?.detail);
    });
  }

  test("a setting may name a test by its file", () => {
    assert.match(testNamed(finished.result, "Slow.py").failure.message, /more than 1 s/);
  });

  test("files and settings that name no test are reported", () => {
    assert.equal(testNamed(finished.result, "shared.py").outcome, "skipped");
    const notes = finished.result.notes.map((note) =>
      note.replace(/^\S*suites\/s\/|:\d+:\d+/g, ""),
    );
    assert.deepEqual(notes, [
      "forgotten.js: is not run: a test is a .ts or .py file in the suite's own folder",
      "more/deep.py: is not run: a test is a .ts or .py file in the suite's own folder",
      'suite.conf: config.suite.t names no suite, so it has no effect; did you mean "s"?',
      'suite.conf: config.suite.s.slwo names no test, so it has no effect; did you mean "slow"?',
      "shared.py is no test: it only defines things",
    ]);
  });

  test("the console gives the line of a failure, in both languages", () => {
    assert.match(finished.output, /running is always true.*\n +at s\/method\.py:2\n/);
    assert.match(finished.output, /not NaN\n +at s\/not_a_number\.ts:5\n/);
  });
});
