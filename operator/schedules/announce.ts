// How a schedule says what has happened: in its status, in Events, and to its webhook.
import type { TestSchedule, TestScheduleStatus } from "../../core/cluster/test-schedule.ts";
import type { Context } from "../context.ts";
import type { Notice } from "../kube/events.ts";
import { KINDS, referenceTo } from "../kube/kinds.ts";
import { alertMessage, post } from "./webhook.ts";

/** For a write after a post, which takes time: a conflict now would repeat the post. */
export function updateStatus(
  context: Context,
  schedule: TestSchedule,
  change: (status: TestScheduleStatus) => TestScheduleStatus,
): Promise<void> {
  const cached = context.caches.schedules.get(schedule.metadata.name);
  const current = cached?.metadata.uid === schedule.metadata.uid ? cached : schedule;
  return writeStatus(context, current, change(current.status));
}

export async function writeStatus(
  context: Context,
  schedule: TestSchedule,
  status: TestScheduleStatus,
): Promise<void> {
  const { api, caches } = context;
  caches.schedules.put(await api.replace(KINDS.testSchedule, { ...schedule, status }, "status"));
}

/** For a slot that does not run, and so will never be reported. */
export async function alert(
  context: Context,
  schedule: TestSchedule,
  reason: string,
  message: string,
): Promise<void> {
  tell(context, schedule, { type: "Warning", reason, message });
  await notify(context, schedule, reason, alertMessage(schedule.metadata.name, message));
}

export async function notify(
  context: Context,
  schedule: TestSchedule,
  what: string,
  body: object,
): Promise<void> {
  const { webhook } = schedule.spec;
  if (!webhook) return;
  const value = (await context.api.get(KINDS.secret, webhook.secretName))?.data?.[webhook.key];
  const problem = await post(
    Buffer.from(value ?? "", "base64")
      .toString()
      .trim(),
    body,
  );
  const message = `The webhook was not told of ${what}: ${problem}`;
  if (problem) tell(context, schedule, { type: "Warning", reason: "WebhookFailed", message });
}

export function tell(context: Context, schedule: TestSchedule, notice: Notice): void {
  context.record(referenceTo(KINDS.testSchedule, schedule), notice);
}
