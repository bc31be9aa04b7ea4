import assert from "node:assert/strict";
import { after, describe, test } from "node:test";
import { LABELS } from "../../../core/cluster/names.ts";
import { slotName } from "../../../core/cluster/test-schedule.ts";
import { KINDS } from "../../../operator/kube/kinds.ts";
import { eventually } from "../../support/eventually.ts";
import { chatMessages, startChat } from "../support/chat.ts";
import { Installation } from "../support/installation.ts";
import { suite } from "../support/tiny-suites.ts";

const lab = await Installation.create("schedules", { prepare: startChat });
after(() => lab.remove());
const one = { resources: { ip_address: [{}] } };
await lab.api.create(KINDS.configMap, suite("good", one, { "a.ts": "" }));
await lab.api.create(
  KINDS.configMap,
  suite("bad", one, { "a.ts": 'throw new Error("<!channel>");' }),
);
const devices = [
  { addr: "127.6.0.1", label: "a" },
  { addr: "127.6.0.3", label: "slow", device_resource: "example.org/none" },
  { addr: "127.6.0.4", label: "slower", device_resource: "example.org/none" },
  { addr: "127.6.0.2", label: "off", disabled: "yes" },
];
await lab.setPool({ ip_address: devices }, { "default-suites.conf": "- good:on@a\n- bad:on@a\n" });

const create = (name: string, spec: object) =>
  lab.api.create(KINDS.testSchedule, {
    metadata: { name },
    spec: { schedule: "@yearly", ...spec },
  });
const runsOf = (name: string) =>
  lab.history.runs.values().filter(({ metadata }) => metadata.labels?.[LABELS.schedule] === name);
const statusOf = async (name: string) => (await lab.api.get(KINDS.testSchedule, name)).status;
const ready = async (name: string) =>
  (await statusOf(name)).conditions?.find(({ type }) => type === "Ready");

/** Makes it look as if the operator had been away for years. */
async function rewind(name: string) {
  const patch = JSON.stringify({ status: { lastScheduleTime: "2020-06-01T00:00:00Z" } });
  await lab.kubectl(
    "patch",
    "testschedule",
    name,
    "--subresource=status",
    "--type=merge",
    "-p",
    patch,
  );
}

describe("a TestSchedule", { concurrency: true }, () => {
  test("runs default-suites.conf in order when triggered, and reports the slot once", async () => {
    await create("nightly", { priority: 3, timeout: "5m", webhook: { secretName: "chat" } });
    const slot = await lab.trigger("nightly");
    const first = await lab.ends(`nightly-${slot}-1`, "Passed");
    const second = await lab.ends(`nightly-${slot}-2`, "Failed");
    assert.deepEqual(first.spec, {
      suite: "good",
      scenarios: ["on@a"],
      priority: 3,
      timeout: "5m",
    });
    assert.ok(first.status.startTime < second.status.startTime);

    await lab.event("SlotFinished", new RegExp(`${slot}: 1/2 passed`));
    assert.match(
      await lab.kubectl("get", "testschedule", "nightly"),
      /NEXT +LAST.*\nnightly .* \d{4}-01-01T00:00:00Z +1\/2 passed/,
    );
    assert.match(
      (await chatMessages(lab, "nightly"))[0],
      /^gsmlab nightly, slot \S+: 1\/2 passed\n• `bad:on@a` Failed .*‹!channel›/,
    );
  });

  test("starts a slot by the clock, and holds the next while it is unfinished", async () => {
    await create("minutely", { schedule: "* * * * *", suites: ["good:on@slow"] });
    const [run] = await eventually(
      "the first slot",
      () => runsOf("minutely").length > 0 && runsOf("minutely"),
    );
    assert.match(run.metadata.name, /^minutely-\d{8}-\d{4}00-1$/);
    await rewind("minutely");
    await eventually("the next slot to be held", async () =>
      /waits for the one before/.test((await ready("minutely"))?.message),
    );
    assert.equal(runsOf("minutely").length, 1);
    await lab.event("SlotDelayed", /waits for the one before/);
  });

  test("ends a run that waits for unavailable hardware when the next slot is due", async () => {
    await create("stuck", { suites: ["good:on@off"], webhook: { secretName: "chat" } });
    const first = `stuck-${await lab.trigger("stuck")}-1`;
    await lab.waiting(first, /disabled/);
    await rewind("stuck");
    await lab.ends(first, "Errored", /^Not run before the next slot.*"off" is disabled/);
    await eventually("the next slot", () => runsOf("stuck").length === 2);
    const [report, ...more] = await chatMessages(lab, "stuck");
    assert.match(report, /0\/1 passed\n.*Errored.*"off" is disabled/);
    assert.deepEqual(more, []);
  });

  test("starts only the latest of many missed slots, and none past its deadline", async () => {
    await create("missed", { suites: ["good:on@off"] });
    await create("late", {
      suites: ["good:on@off"],
      startingDeadlineSeconds: 1,
      webhook: { secretName: "chat" },
    });
    await Promise.all(["missed", "late"].map(rewind));
    const slot = slotName(new Date(Date.UTC(new Date().getUTCFullYear(), 0)));
    await lab.waiting(`missed-${slot}-1`, /disabled/);
    await lab.event("SlotMissed", new RegExp(slot));
    await eventually(
      "the chat to be told",
      async () => (await chatMessages(lab, "late")).length > 0,
    );
    assert.deepEqual([runsOf("missed").length, runsOf("late").length], [1, 0]);
  });

  test("cancels the unfinished slot under Replace", async () => {
    await create("replace", { suites: ["good:on@slower"], concurrencyPolicy: "Replace" });
    await lab.gsmlab("trigger", "replace");
    const [old] = await eventually(
      "its run",
      () => runsOf("replace").length > 0 && runsOf("replace"),
    );
    await lab.until(old.metadata.name, ({ status }) => status.phase === "Starting");
    await rewind("replace");
    await lab.ends(old.metadata.name, "Cancelled");
    await eventually("the new slot", () => runsOf("replace").length === 2);
  });

  test("keeps only as many slots as its history limit", async () => {
    await create("short", { suites: ["nope", "nor-this"], failedJobsHistoryLimit: 1 });
    await lab.trigger("short");
    const slot = await lab.trigger("short");
    const names = () =>
      runsOf("short")
        .map(({ metadata }) => metadata.name)
        .join();
    await eventually(
      () => `the old slot to go: ${names()}`,
      () => names() === `short-${slot}-1,short-${slot}-2`,
    );
  });

  test("says what is wrong with its cron expression or time zone", async () => {
    await create("typo", { schedule: "every night" });
    await create("nowhere", { timeZone: "Europe/Atlantis" });
    assert.match(
      (await eventually("a condition", () => ready("typo"))).message,
      /five cron fields/,
    );
    assert.match(
      (await eventually("a condition", () => ready("nowhere"))).message,
      /Europe\/Atlantis/,
    );
    await lab.event("Invalid", /five cron fields/);
  });
});

test("a restarted operator doubles no slot, also one that it had only half created", async () => {
  await lab.api.delete(KINDS.testSchedule, "minutely");
  const { active } = await statusOf("missed");
  await lab.scaleOperator(0);
  const half = {
    status: { active: [{ ...active[0], size: 2, toCreate: ["good:on@off", "bad:on@off"] }] },
  };
  await lab.kubectl(
    "patch",
    "testschedule",
    "missed",
    "--subresource=status",
    "--type=merge",
    "-p",
    JSON.stringify(half),
  );
  await lab.scaleOperator(1);
  await lab.waiting(`missed-${active[0].slot}-2`, /disabled/);
  assert.deepEqual([runsOf("missed").length, runsOf("nightly").length], [2, 2]);
  assert.equal((await chatMessages(lab, "nightly")).length, 1);
});
