import { setTimeout as sleep } from "node:timers/promises";
import { ANNOTATIONS, GROUP, LABELS } from "../../core/cluster/names.ts";
import type { TestSchedule } from "../../core/cluster/test-schedule.ts";
import { UserError } from "../exit.ts";
import { Kubectl, type ClusterOptions } from "./kubectl.ts";

const TEST_SCHEDULES = `testschedules.${GROUP}`;
const PATIENCE_MS = 30_000;
const POLL_MS = 300;

export async function trigger(name: string, options: ClusterOptions): Promise<void> {
  const kubectl = new Kubectl(options);
  const stamp = new Date().toISOString();
  await kubectl.patch(TEST_SCHEDULES, name, {
    metadata: { annotations: { [ANNOTATIONS.trigger]: stamp } },
  });
  for (const deadline = Date.now() + PATIENCE_MS; ; await sleep(POLL_MS)) {
    const { status } = await kubectl.get<TestSchedule>(TEST_SCHEDULES, name);
    if (status.lastTrigger === stamp) {
      const slot = status.active?.at(-1)?.slot ?? status.lastSlot;
      console.log(
        `Slot ${slot} has started: kubectl get testruns -l ${LABELS.schedule}=${name},${LABELS.slot}=${slot}`,
      );
      return;
    }
    if (Date.now() < deadline) continue;
    const why =
      status.conditions?.find(({ type }) => type === "Stalled")?.message ??
      "is the operator running?";
    throw new UserError(`${name} has not started yet, and will when it can: ${why}`);
  }
}
