import { setTimeout as sleep } from "node:timers/promises";
import { ANNOTATIONS, GROUP, LABELS } from "../../core/cluster/names.ts";
import type { TestRun } from "../../core/cluster/test-run.ts";
import type { TestSchedule } from "../../core/cluster/test-schedule.ts";
import { EXIT, UserError } from "../exit.ts";
import { Kubectl, TEST_RUNS } from "./kubectl.ts";
import type { WaitOptions } from "./submit.ts";
import { awaitAll, cancelOnSignal, conclude, showSummary } from "./wait.ts";

const TEST_SCHEDULES = `testschedules.${GROUP}`;
const PATIENCE_MS = 30_000;
/** For the runs of a slot to be made, of which there may be a thousand. */
const CREATION_MS = 5 * 60_000;
const POLL_MS = 300;

export async function trigger(name: string, options: WaitOptions): Promise<number> {
  const kubectl = new Kubectl(options);
  const { slot, size } = await startSlot(kubectl, name);
  const selector = `${LABELS.schedule}=${name},${LABELS.slot}=${slot}`;
  console.log(`Slot ${slot} has started: kubectl get testruns -l ${selector}`);
  if (!options.wait) return EXIT.passed;

  await untilCreated(kubectl, name, slot);
  const created = await kubectl.list<TestRun>(TEST_RUNS, `--selector=${selector}`);
  const lack = (count: number | string): UserError =>
    new UserError(
      `slot ${slot} lacks ${count} of its runs: see the Events of the schedule ${name}`,
    );
  if (created.length === 0) throw lack("all");
  cancelOnSignal(kubectl, ...created.map(({ metadata }) => metadata.name));
  const runs = await awaitAll(kubectl, created, selector);
  showSummary(runs);
  const status = await conclude(kubectl, runs, options);
  if (status !== EXIT.failed && runs.length < size) throw lack(size - runs.length);
  return status;
}

async function startSlot(kubectl: Kubectl, name: string): Promise<{ slot: string; size: number }> {
  const stamp = new Date().toISOString();
  await kubectl.patch(TEST_SCHEDULES, name, {
    metadata: { annotations: { [ANNOTATIONS.trigger]: stamp } },
  });
  for (const deadline = Date.now() + PATIENCE_MS; ; await sleep(POLL_MS)) {
    const { status } = await kubectl.get<TestSchedule>(TEST_SCHEDULES, name);
    if (status.lastTrigger === stamp) {
      const { active, lastSlot = "", lastResult = "" } = status;
      const newest = active?.at(-1);
      // It may be over already, while an older one goes on.
      if (newest && newest.slot > lastSlot) return newest;
      return { slot: lastSlot, size: Number(/\/(\d+)/.exec(lastResult)?.[1] ?? 0) };
    }
    if (Date.now() < deadline) continue;
    const why =
      status.conditions?.find(({ type }) => type === "Stalled")?.message ??
      "is the operator running?";
    throw new UserError(`${name} has not started yet, and will when it can: ${why}`);
  }
}

async function untilCreated(kubectl: Kubectl, name: string, slot: string): Promise<void> {
  for (const deadline = Date.now() + CREATION_MS; Date.now() < deadline; await sleep(POLL_MS)) {
    const { status } = await kubectl.get<TestSchedule>(TEST_SCHEDULES, name);
    if (!status.active?.some((each) => each.slot === slot && each.toCreate)) return;
  }
  throw new UserError(`the runs of slot ${slot} have not been made: is the operator running?`);
}
