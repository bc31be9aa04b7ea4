// The writes that take a slot from its start to its report.
import { setTimeout as sleep } from "node:timers/promises";
import { ANNOTATIONS, LABELS } from "../../core/cluster/names.ts";
import type { TestRun } from "../../core/cluster/test-run.ts";
import { slotName, type ActiveSlot, type TestSchedule } from "../../core/cluster/test-schedule.ts";
import { packagesOf } from "../../core/builds/bisect/suspicion.ts";
import { ConfigError } from "../../core/documents/problems.ts";
import { parseSuiteSpec } from "../../core/lab/request/suite-spec.ts";
import type { Context } from "../context.ts";
import { KINDS, referenceTo } from "../kube/kinds.ts";
import { CONFLICT, isRefusal } from "../kube/transport.ts";
import { statusTask } from "../runs/status.ts";
import { alert, notify, tell, updateStatus, writeStatus } from "./announce.ts";
import type { Step } from "./next-step.ts";
import { keptCases, openCases } from "./triage/follow-up.ts";
import { slotMessage, slotResult } from "./webhook.ts";

const GRANT_SHOWS_MS = 100;

/** A slot is in the status before any of its runs exists. */
export async function begin(
  context: Context,
  schedule: TestSchedule,
  { slot, mark }: Step & { do: "begin" },
  toCreate: string[],
): Promise<void> {
  const { spec, status } = schedule;
  const resolved = spec.trial === undefined ? undefined : await context.resolveTrial(spec.trial);
  // A trial that is not there goes on as it is, so that the slot's runs report it.
  const trial = resolved && "folder" in resolved ? resolved.folder : spec.trial;
  const packages = trial === undefined ? undefined : packagesOf(context.trialFolder(trial));
  const lost = status.trialPackages?.filter((name) => packages?.has(name) === false) ?? [];
  const lacks = lost.length > 0 ? lost : undefined;
  const active = [
    ...(status.active ?? []),
    { slot, size: toCreate.length, trial, lacks, toCreate },
  ];
  const trialPackages = packages ? [...packages.keys()] : status.trialPackages;
  await writeStatus(context, schedule, { ...status, ...mark, active, trialPackages });
  tell(context, schedule, {
    type: "Normal",
    reason: "SlotStarted",
    message: `Slot ${slot} started`,
  });
  const message = `The trial ${trial} has no ${lost.join(", ")}, which the previous one had`;
  if (lacks) tell(context, schedule, { type: "Warning", reason: "PackageMissing", message });
}

export async function carryOut(
  context: Context,
  schedule: TestSchedule,
  step: Exclude<Step, { do: "begin" | "rest" }>,
): Promise<void> {
  const { api, caches } = context;
  switch (step.do) {
    case "create":
      return create(context, schedule, step.slot, step.entries);
    case "report":
      return report(context, schedule, step.slot, step.runs);
    case "miss": {
      await writeStatus(context, schedule, {
        ...schedule.status,
        lastScheduleTime: step.time.toISOString(),
      });
      const message = `Slot ${slotName(step.time)} is past its startingDeadlineSeconds`;
      return alert(context, schedule, "SlotMissed", message);
    }
    case "give-up":
      for (const run of step.runs) await giveUp(context, run);
      return;
    case "restore":
      return writeStatus(context, schedule, { ...schedule.status, ...step.status });
    case "record": {
      const { name, resourceVersion } = schedule.metadata;
      const metadata = { resourceVersion, annotations: { [ANNOTATIONS.record]: step.text } };
      return caches.schedules.put(await api.patch(KINDS.testSchedule, name, { metadata }));
    }
    case "adopt":
      for (const {
        metadata: { name, resourceVersion },
      } of step.runs) {
        const ownerReferences = [referenceTo(KINDS.testSchedule, schedule)];
        const metadata = { resourceVersion, ownerReferences };
        caches.runs.put(await api.patch(KINDS.testRun, name, { metadata }));
      }
      return;
    case "cancel":
      for (const { metadata } of step.runs) {
        caches.runs.put(await api.patch(KINDS.testRun, metadata.name, { spec: { cancel: true } }));
      }
      return;
    case "delete":
      for (const run of step.runs) {
        await api.delete(KINDS.testRun, run.metadata.name, { uid: run.metadata.uid });
        caches.runs.remove(run);
      }
  }
}

async function giveUp(context: Context, run: TestRun): Promise<void> {
  // One that has just been granted has yet to say so in its status.
  if (context.ledger.lastGood.holders.some(({ uid }) => uid === run.metadata.uid))
    return sleep(GRANT_SHOWS_MS);
  const message = `Not run before the next slot. ${run.status.message}`;
  const status = { ...run.status, phase: "Errored", message } as const;
  await statusTask(context, run, { reason: "NextSlotDue", status })?.();
}

async function create(
  context: Context,
  schedule: TestSchedule,
  { slot, size, trial, lacks }: ActiveSlot,
  entries: string[],
): Promise<void> {
  const { api, caches } = context;
  const { metadata, status } = schedule;
  const { priority, timeout, queueTimeout, image, files, rehearse, fast } = schedule.spec;
  const options = { priority, timeout, queueTimeout, image, files, rehearse, fast, trial };
  for (const [index, entry] of entries.entries()) {
    const name = `${metadata.name}-${slot}-${String(index + 1).padStart(String(size).length, "0")}`;
    if (caches.runs.get(name)) continue;
    try {
      const { suite, scenarios } = parseSuiteSpec(entry);
      const run = await api.create(KINDS.testRun, {
        metadata: {
          name,
          labels: { [LABELS.schedule]: metadata.name, [LABELS.slot]: slot },
          ownerReferences: [referenceTo(KINDS.testSchedule, schedule)],
        },
        spec: { suite, scenarios: [...scenarios], ...options },
      });
      caches.runs.put(run);
    } catch (error) {
      if (!(error instanceof ConfigError) && (!isRefusal(error) || error.code === CONFLICT))
        throw error;
      tell(context, schedule, {
        type: "Warning",
        reason: "RunNotCreated",
        message: `${entry}: ${error.message}`,
      });
    }
  }
  const active = status.active?.map((other) =>
    other.slot === slot ? { slot, size, trial, lacks } : other,
  );
  await writeStatus(context, schedule, { ...status, active });
}

/** The status changes after the post, so a crash between the two repeats a message, never drops it. */
async function report(
  context: Context,
  schedule: TestSchedule,
  slot: ActiveSlot,
  runs: TestRun[],
): Promise<void> {
  const opened = await openCases(context, schedule, runs);
  const followed = opened.filter(({ label }) => !label).length;
  const message = slotMessage(schedule.metadata.name, slot, runs, followed);
  await notify(context, schedule, `slot ${slot.slot}`, message);
  const result = slotResult(slot, runs);
  await updateStatus(context, schedule, (status) => {
    const triage = keptCases(context, [...opened, ...(status.triage ?? [])]);
    return {
      ...status,
      ...(slot.slot > (status.lastSlot ?? "") && { lastSlot: slot.slot, lastResult: result }),
      active: status.active?.filter((other) => other.slot !== slot.slot),
      triage: triage.length > 0 ? triage : undefined,
    };
  });
  tell(context, schedule, {
    type: "Normal",
    reason: "SlotFinished",
    message: `Slot ${slot.slot}: ${result}`,
  });
}
