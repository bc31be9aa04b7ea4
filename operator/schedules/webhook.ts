// Tells a chat about a finished slot, in the form that Slack's and Mattermost's incoming hooks take.
import { setTimeout as sleep } from "node:timers/promises";
import { clip } from "../../core/documents/clip.ts";
import { MAX_TEST_MESSAGE } from "../../core/cluster/runner-protocol.ts";
import { requestText, type TestRun } from "../../core/cluster/test-run.ts";
import type { ActiveSlot } from "../../core/cluster/test-schedule.ts";
import type { TriageCase } from "../../core/cluster/triage.ts";

const PAUSES_MS = [1000, 5000];
const DEADLINE_MS = 10_000;
const MAX_FAILURES = 20;

export function slotResult(slot: ActiveSlot, runs: TestRun[]): string {
  const passed = runs.filter((run) => run.status.phase === "Passed").length;
  const lacking = slot.lacks ? `, but the trial has lost ${slot.lacks.join(", ")}` : "";
  return `${passed}/${slot.size} passed${lacking}`;
}

export function slotMessage(
  schedule: string,
  slot: ActiveSlot,
  runs: TestRun[],
  followedUp = 0,
): { text: string } {
  const failures = runs.filter((run) => run.status.phase !== "Passed");
  const build = slot.trial === undefined ? "" : ` (trial ${code(slot.trial)})`;
  const lines = [
    `gsmlab ${schedule}, slot ${slot.slot}${build}: ${slotResult(slot, runs)}`,
    ...failures
      .slice(0, MAX_FAILURES)
      .map(
        ({ metadata, spec, status }) =>
          `• ${code(requestText(spec))} ${status.phase} (${metadata.name}): ${code(status.message ?? "")}`,
      ),
  ];
  if (failures.length > MAX_FAILURES) lines.push(`• and ${failures.length - MAX_FAILURES} more`);
  if (runs.length < slot.size) lines.push(`• ${slot.size - runs.length} deleted or never created`);
  if (followedUp > 0) lines.push(`New failures that are being followed up: ${followedUp}`);
  return { text: lines.join("\n") };
}

export function triageMessage(
  schedule: string,
  subject: string,
  { run, label, message = "", evidence = [] }: TriageCase,
): { text: string } {
  const lines = [
    `gsmlab ${schedule}, triage of ${code(subject)} (${run}): *${label}*`,
    code(message, MAX_TEST_MESSAGE),
  ];
  if (evidence.length > 0)
    lines.push(`Evidence: ${evidence[0]}${evidence.length > 1 ? ` to -${evidence.length}` : ""}`);
  return { text: lines.join("\n") };
}

export function alertMessage(schedule: string, message: string): { text: string } {
  return { text: `gsmlab ${schedule}: ${code(message)}` };
}

/** Resolves with what went wrong, if anything. The URL is a secret, so that never quotes it. */
export async function post(url: string, message: object): Promise<string | undefined> {
  if (!/^https?:\/\//.test(url) || !URL.canParse(url))
    return "the Secret holds no http or https URL";
  let problem = await postOnce(url, message);
  for (const pause of PAUSES_MS) {
    if (problem === undefined) break;
    await sleep(pause);
    problem = await postOnce(url, message);
  }
  return problem;
}

export async function postOnce(url: string, message: object): Promise<string | undefined> {
  const response = await fetch(url, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(message),
    redirect: "manual",
    signal: AbortSignal.timeout(DEADLINE_MS),
  }).catch(causeOf);
  if (typeof response === "string") return `its server could not be reached: ${response}`;
  await response.body?.cancel();
  return response.ok ? undefined : `its server answered HTTP ${response.status}`;
}

/** Error codes only, because an error's message may quote the URL. */
function causeOf(error: unknown): string {
  if (!(error instanceof Error)) return "no reason given";
  if (error.name === "TimeoutError") return `no answer within ${DEADLINE_MS / 1000} s`;
  if (!("code" in error) || typeof error.code !== "string") return causeOf(error.cause);
  const isUntrusted = /SELF_SIGNED|UNABLE_TO_(GET_ISSUER|VERIFY)/.test(error.code);
  return isUntrusted ? `${error.code}; give the chart its CA in webhooks.caConfigMap` : error.code;
}

/**
 * Text from a test must neither mention people nor make links. Both chats act on `<…>` even in
 * inline code, and only Slack would decode `&lt;` there, so the brackets become look-alikes.
 */
function code(text: string, maxLength = 200): string {
  const plain = clip(text, maxLength).replace(/\s+/g, " ").replaceAll("`", "'");
  return `\`${plain.replaceAll("<", "‹").replaceAll(">", "›")}\``;
}
