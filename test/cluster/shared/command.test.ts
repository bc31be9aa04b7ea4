// `gsmlab` against a cluster, and the operator's HTTP endpoints.
import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, describe, test } from "node:test";
import { KINDS } from "../../../operator/kube/kinds.ts";
import { eventually } from "../../support/eventually.ts";
import { folderWith } from "../../support/files.ts";
import { readJunit } from "../../support/junit.ts";
import { Installation } from "../support/installation.ts";
import { on, suite } from "../support/tiny-suites.ts";

const lab = await Installation.create("command");
after(() => lab.remove());
await lab.addDevices("a", "idle", "b", "c", "d", { label: "off", disabled: "broken" });
const folder = folderWith();

describe("gsmlab", { concurrency: true }, () => {
  test("submit --wait shows progress, saves JUnit and exits with 0 on a pass", async () => {
    const junit = join(folder, "passed.xml");
    const command = lab.gsmlab("submit", "one:on@a", "-t", "hold", "--wait", "--junit", junit);
    let shown = "";
    command.stdout.on("data", (text) => (shown += text));
    await eventually(
      () => `progress, after: ${shown}`,
      () => /^Running /m.test(shown),
    );
    await lab.open(shown.split("\n")[0]);
    const { exitCode, stdout } = await command;
    assert.match(stdout, /^one-on-a-\w+\n[^]*^Running [^]*^Passed 1\/1 in /m);
    assert.equal(exitCode, 0);
    assert.match(readFileSync(junit, "utf8"), /<testcase [^>]*name="hold.ts"/);
  });

  test("submit --wait exits with 1 on a failure, and rerun --failed repeats that test alone", async () => {
    const first = await lab.gsmlab(
      "submit",
      "one:on@b",
      "-t",
      "=fail",
      "-t",
      "=pass",
      "--wait",
      "--name",
      "mixed",
    );
    assert.match(first.stdout, /failed +fail.ts: meant to fail[^]*^Failed 1\/2/m);
    assert.ok(!first.stdout.includes("\x1b"));
    assert.equal(first.exitCode, 1);
    const again = await lab.gsmlab("rerun", "mixed", "--failed", "--wait");
    assert.match(again.stdout, /^Failed 0\/1/m);
  });

  test("submit exits with 2 for a run that could not be run, and still writes JUnit", async () => {
    const junit = join(folder, "errored.xml");
    assert.equal((await lab.gsmlab("submit", "nope", "--junit", junit)).exitCode, 2);
    assert.match(readFileSync(junit, "utf8"), /<error [^>]*nope/);
    const { exitCode, stderr } = await lab.gsmlab("submit", "one", "--timeout", "soon");
    assert.deepEqual([exitCode, stderr], [2, "gsmlab: timeout: a time such as 90s or 1h30m"]);
    assert.match((await lab.gsmlab("logs", "no-such")).stderr, /"no-such" not found/);
  });

  test("submit --wait cancels its run when the job is aborted", async () => {
    const command = lab.gsmlab("submit", "one:on@c", "-t", "hold", "--wait", "--name", "aborted");
    await Promise.all([lab.testing("aborted"), once(command.stdout, "data")]);
    // execa's own kill follows up with SIGKILL after 5 s, which kubectl can take on a busy machine.
    process.kill(command.pid, "SIGTERM");
    const { exitCode, message } = await command;
    assert.equal(exitCode, 130, message);
    await lab.ends("aborted", "Cancelled");
  });

  test("pool names the holder, and logs --follow prints until the run ends", async () => {
    await lab.submit("held", on("d", "hold"));
    const logs = lab.gsmlab("logs", "held", "--follow");
    await lab.testing("held");
    assert.match(
      (await lab.gsmlab("pool")).stdout,
      /^KIND.*\n.* off .*Disabled: broken\n[^]*^ip_address +d +ip:127.9.0.5@\S+ +\S+ +held +Healthy\n[^]* idle /m,
    );
    await lab.open("held");
    assert.match((await logs).stdout, /hold.ts: started[^]*Passed/);
    await lab.ends("held", "Passed");
  });
});

test("gsmlab ui prints a link that lets a browser in, where nothing else does", async (t) => {
  const command = lab.gsmlab("ui");
  t.after(() => command.kill());
  const link = new URL(String((await once(command.stdout, "data"))[0]).trim());
  const get = (path: string, headers = {}) =>
    fetch(link.origin + path, { headers, redirect: "manual" });

  assert.equal((await get("/")).status, 401);
  assert.equal((await get("/?token=wrong")).status, 401);
  const entry = await get(`/${link.search}`);
  assert.equal(entry.headers.get("location"), "/");
  const [cookie] = entry.headers.getSetCookie();
  assert.match(cookie, /HttpOnly/);
  const headers = { cookie: cookie.split(";")[0] };
  assert.equal((await get("/", headers)).status, 200);
  const report = await get("/artifacts/mixed/1/junit.xml", headers);
  assert.match(report.headers.get("content-type"), /^text\/plain/);
  assert.match(report.headers.get("content-security-policy"), /sandbox/);

  assert.equal((await get("/healthz")).status, 200);
  assert.equal((await get("/readyz")).status, 200);
  const metrics = await (await get("/metrics")).text();
  for (const sample of [
    /^gsmlab_runs_finished_total\{suite="one",phase="Failed"\} 2$/m,
    /^gsmlab_queue_length\{reason="Busy"\} 0$/m,
    /^gsmlab_queue_wait_seconds_count 5$/m,
    /^gsmlab_device_held\{kind="ip_address",id="ip:127.9.0.1@[^"]+"\} 0$/m,
    /^gsmlab_device_health\{.*health="Healthy"\} 1$/m,
    /^gsmlab_reconcile_errors_total\{controller="run"\} 0$/m,
  ]) {
    assert.match(metrics, sample);
  }
});

test("the operator logs JSON, and each transition is an Event", async () => {
  const lines = (await lab.kubectl("logs", "deployment/gsmlab-operator"))
    .split("\n")
    .map((line) => JSON.parse(line));
  const reasons = lines.filter(({ name }) => name === "held").map(({ reason }) => reason);
  assert.deepEqual(reasons, ["Starting", "Running", "Passed"]);
  const events = await lab.kubectl(
    "get",
    "events",
    "--field-selector=involvedObject.name=held",
    "-o",
    "jsonpath={.items[*].reason}",
  );
  assert.deepEqual(events.split(" ").sort(), reasons.sort());
});

test("trigger --wait gives one summary, one report and one status for the slot", async () => {
  await lab.api.create(KINDS.configMap, suite("good", {}, { "t.ts": "" }));
  await lab.api.create(KINDS.configMap, suite("bad", {}, { "t.ts": 'throw new Error("no");' }));
  const spec = { schedule: "@yearly", suites: ["good", "bad", "nope"] };
  await lab.api.create(KINDS.testSchedule, { metadata: { name: "nightly" }, spec });
  const junit = join(folder, "slot.xml");
  const { exitCode, stdout } = await lab.gsmlab("trigger", "nightly", "--junit", junit);
  assert.match(stdout, /^Passed +1\/1 +good .*\nFailed +0\/1 +bad [^]*^1\/3 suites passed$/m);
  assert.equal(exitCode, 1);
  assert.match(
    readJunit(junit).cases.join("\n"),
    /^good t.ts passed\nbad t.ts failure: no\nnope run error: /,
  );
  await lab.api.patch(KINDS.testSchedule, "nightly", { spec: { suites: ["good"] } });
  assert.equal((await lab.gsmlab("trigger", "nightly", "--wait")).exitCode, 0);
});

test("a run that is deleted ends the wait for its slot", async () => {
  await lab.api.patch(KINDS.testSchedule, "nightly", { spec: { suites: ["one:on@off"] } });
  const command = lab.gsmlab("trigger", "nightly", "--wait");
  let shown = "";
  command.stdout.on("data", (text) => (shown += text));
  const [, name] = await eventually("a waiting run", () => /^Queued +(\S+):/m.exec(shown));
  await lab.kubectl("delete", "testrun", name);
  const { exitCode, stdout } = await command;
  assert.match(stdout, /^Errored .*\n +The TestRun was deleted$/m);
  assert.equal(exitCode, 2);
});
