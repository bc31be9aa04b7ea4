// With SCREENSHOTS set to a folder, each test saves the last page that it has seen.
import assert from "node:assert/strict";
import { cpSync, rmSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { LABELS } from "../../../core/cluster/names.ts";
import { summaryOf } from "../../../core/cluster/runner-protocol.ts";
import { range } from "../../support/core.ts";
import { folderWith } from "../../support/files.ts";
import { run, suiteOf, testFile } from "../../support/virtual-run.ts";
import { aRun } from "../../unit/operator/builders.ts";
import { serve } from "./served.ts";

const failing = (message: string) =>
  testFile(`await (await lab.startNetwork()).attach(lab.modem()); throw new Error("${message}");`);
const files = suiteOf({
  "a.ts": failing("first"),
  "b & c.ts": failing("second"),
  "conftest.py": "def helps():\n    pass\n",
  "other.ts": testFile(""),
});
const { folder, result } = await run(["s", "-t", "a.ts", "-t", "c.ts", "-t", "conftest"], {
  files,
});
const tests = result.tests.map(summaryOf);

/** The real run above is the second attempt of `two`, and its first without the fields. */
const volume = folderWith();
for (const attempt of ["1", "2"]) cpSync(folder, join(volume, "two", attempt), { recursive: true });
rmSync(join(volume, "two/1/a.ts/decoded.json"));

const named = (name: string, status = {}, spec = {}, labels = {}) =>
  aRun(spec, { phase: "Passed", ...status }, { name, uid: name, labels });
const retries = [{ attempt: 1, message: "modem m1 would not power on", faultyDevices: ["m1"] }];
const two = named("two", { phase: "Failed", attempt: 2, retries, tests });
const many = range(120, (n) => named(`run-${String(n).padStart(3, "0")}`));
const focusOf = (page) => page.evaluate(() => document.activeElement.textContent.trim());

describe("a run's page", { concurrency: 2 }, () => {
  test("shows two failures, and the messages of either", async (t) => {
    const { page, texts } = await serve(t, "/runs/two", { runs: [two], volume });
    assert.deepEqual(await texts("pre.failure"), ["first", "second"]);
    await page.getByRole("link", { name: "Show the message sequence" }).click();
    await page.locator("#test-2 #chart a .label", { hasText: "Location Updating Accept" }).click();
    assert.match(await page.getByRole("dialog").innerText(), /Location Area Identification/);
  });

  test("says why a test was skipped", async (t) => {
    const { page, texts } = await serve(t, "/runs/two", { runs: [two], volume });
    for (const name of ["conftest.py", "other.ts"])
      await page.getByRole("heading", { name }).click();
    assert.match((await texts("#test-3"))[0], /is no test: it only defines things/);
    assert.match((await texts("#test-4"))[0], /not among the tests that this run was asked for/);
  });

  test("leads to an earlier attempt, and explains what is missing", async (t) => {
    const { page, texts } = await serve(t, "/runs/two", { runs: [two], volume });
    assert.equal(await page.getByText("do not open their fields").count(), 0);
    await page.getByRole("link", { name: "Attempt 1" }).click();
    await page.getByText("Shown below: attempt 1.").waitFor();
    assert.equal((await texts(".plain li"))[0], "Attempt 1: modem m1 would not power on");
    assert.equal(await page.getByText("do not open their fields").count(), 1);
    await page.goto("/runs/two?attempt=3");
    assert.match((await texts(".alert")).join(), /no attempt 3. Below is its latest, attempt 2/);
    assert.deepEqual(await texts("pre.failure"), ["first", "second"]);
  });

  test("has its files unfolded after Back from a log", async (t) => {
    const { page } = await serve(t, "/runs/two", { runs: [two], volume });
    await page.locator("#files-2 summary").click();
    await page.getByRole("link", { name: "test.log" }).click();
    await page.getByText("Error: second").waitFor();
    await page.goBack();
    assert.ok(await page.locator("#files-2").getByRole("link", { name: "test.log" }).isVisible());
  });

  test("follows a running run, and keeps the keyboard's place", async (t) => {
    const running = (message: string) =>
      named("two", {
        phase: "Running",
        message,
        tests: [tests[0], { name: "b & c.ts", outcome: "running" }],
      });
    const { page, change, texts } = await serve(t, "/runs/two", { runs: [running("one")], volume });
    assert.match((await texts(".test h2")).join(), /^Failed a.ts .*,Running b & c.ts$/);
    assert.equal(await page.getByText("once the run has ended").count(), 1);
    await page.locator("#files-1 summary").press("Enter");
    change({ runs: [running("next step")] });
    await page.getByText("next step").waitFor();
    assert.match(await focusOf(page), /^Logs, configs and capture/);
    await page.keyboard.press("Tab");
    const file = await focusOf(page);
    change({ runs: [named("two", { phase: "Failed", tests })] });
    await page.locator("h1", { hasText: "Failed" }).waitFor();
    assert.equal(await focusOf(page), file);
  });
});

describe("the list of runs", { concurrency: 2 }, () => {
  test("has pages of 50, and says where they end", async (t) => {
    const { page, texts } = await serve(t, "/?page=9", { runs: many });
    assert.deepEqual(await texts(".empty"), ["There is no page 9. The runs end on page 3."]);
    await page.getByRole("link", { name: "page 3" }).click();
    await page.getByRole("link", { name: "Newer" }).click();
    await page.waitForURL(/page=2/);
    const names = await texts("#runs .name");
    assert.deepEqual([names.length, names[0], names.at(-1)], [50, "run-069", "run-020"]);
  });

  test("shows a filter that no run matches", async (t) => {
    const { page, texts } = await serve(t, "/?suite=<voice>", { runs: many });
    assert.equal(await page.getByLabel("Suite").inputValue(), "<voice>");
    assert.deepEqual(await texts(".empty"), ["No run matches these filters."]);
  });

  test("applies a filter when the network is back", async (t) => {
    const { page, change, texts } = await serve(t, "/", { runs: many });
    change({ runs: [...many, two] });
    await page.getByRole("link", { name: "two" }).waitFor();
    // The stream of changes stays open, as it does through a short gap.
    await page.route("**/?*", (route) => route.abort());
    await page.getByLabel("Phase").selectOption("Failed");
    await page.getByText("Not live").waitFor();
    await page.unrouteAll();
    await page.getByText("Not live").waitFor({ state: "hidden" });
    assert.deepEqual(await texts("#runs .name"), ["two"]);
  });

  test("has the head of the queue, and keeps the focus as that moves", async (t) => {
    const queue = many.slice(0, 12).map((each) => ({ run: each, message: "held by two" }));
    const { page, change, texts } = await serve(t, "/", { queue });
    assert.equal((await texts("#queue tbody tr")).length, 10);
    await page.getByRole("link", { name: "12 waiting" }).click();
    await page.getByRole("link", { name: "run-011" }).focus();
    change({ queue: queue.slice(5) });
    await page.getByText("run-000").waitFor({ state: "detached" });
    assert.match((await texts("#queue tbody tr")).at(-1), /^7 run-011 sms .* held by two$/);
    assert.equal(await focusOf(page), "run-011");
  });
});

test("Lab shows a short run, and can leave out the idle devices", async (t) => {
  const states = [
    { holder: { name: "debugging", held: "for ada until 12:30" } },
    { health: "Quarantined", reason: "3 × lab error" },
  ];
  const devices = range(100, (n) => ({
    ...{ id: `m${n}`, kind: "modem", label: `m${n}`, nodes: ["node"], health: "Healthy" },
    ...states[n],
  }));
  const ago = (seconds: number) => new Date(Date.now() - seconds * 1000).toISOString();
  const short = named("short", {
    startTime: ago(7220),
    endTime: ago(7200),
    resources: [devices[7]],
  });
  const { page, texts } = await serve(t, "/lab", { devices, runs: [short] });
  await page.getByRole("link", { name: "Used or unhealthy (3)" }).click();
  await page.getByRole("link", { name: "Week" }).click();
  await page.waitForURL(/168/);
  assert.deepEqual(await texts(".devices tbody tr"), [
    "m0 modem Healthy debugging held for ada until 12:30 0%",
    "m1 modem Quarantined 3 × lab error free 0%",
    "m7 modem Healthy free last short 0%",
  ]);
  assert.ok((await page.locator("rect.passed").boundingBox()).width >= 5);
  assert.match((await texts(".legend"))[0], /^passed failed could not be run under way/);
});

test("a schedule marks failures, names its zones, and leads to a test's messages", async (t) => {
  const nights = { fresh: "PPPF", shaky: "PFPF", s: "PPFF" };
  const runs = Object.entries(nights).flatMap(([suite, letters]) =>
    letters.split("").map((letter, night) => {
      const phase = letter === "P" ? "Passed" : "Failed";
      const own = [{ name: "b & c.ts", outcome: phase.toLowerCase() }];
      const labels = { [LABELS.schedule]: "nightly", [LABELS.slot]: `2026030${night + 1}-020000` };
      const name = suite === "s" && night === 2 ? "two" : `${suite}-${night}`;
      return named(name, { phase, tests: own, attempt: 2 }, { suite }, labels);
    }),
  );
  const schedule = {
    metadata: { name: "nightly" },
    spec: { schedule: "0 2 * * *", timeZone: "UTC" },
    status: {
      nextScheduleTime: "2026-03-05T02:00:00Z",
      triage: [{ run: "two", test: "b & c.ts", label: "Regression", message: "since build-3" }],
    },
  };
  const state = { runs, schedules: [schedule], volume };
  const { page, texts } = await serve(t, "/schedules/nightly", state);
  assert.deepEqual((await texts("#grid .within")).sort(), [
    "b & c.ts Flaky ✗ ✓ ✗ ✓",
    "b & c.ts New failure ✗ ✓ ✓ ✓",
    "b & c.ts Regression ✗ ✗ ✓ ✓",
  ]);
  assert.deepEqual(await texts("#triage tbody tr"), ["Regression b & c.ts two since build-3"]);
  assert.match((await texts("#grid thead"))[0], /^Slots in UTC time 4 Mar 02:00/);
  assert.deepEqual(await texts("time"), ["5 Mar, 03:00 CET"]);
  await page.locator(".within").getByLabel("two: failed").click();
  await page.locator("#test-2 #chart").waitFor();
  assert.match((await texts(":target"))[0], /^Failed b & c.ts/);
});
