// Tells a chat about a finished slot, in the form that Slack's and Mattermost's incoming hooks take.
import { setTimeout as sleep } from "node:timers/promises";
import { clip } from "../../core/api/runner-protocol.ts";
import { requestText, type TestRun } from "../../core/api/test-run.ts";
import type { ActiveSlot } from "../../core/api/test-schedule.ts";

const PAUSES_MS = [1000, 5000];
const DEADLINE_MS = 10_000;
const MAX_FAILURES = 20;

export function slotResult(slot: ActiveSlot, runs: TestRun[]): string {
  return `${runs.filter((run) => run.status.phase === "Passed").length}/${slot.size} passed`;
}

export function slotMessage(schedule: string, slot: ActiveSlot, runs: TestRun[]): { text: string } {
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
  return { text: lines.join("\n") };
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

async function postOnce(url: string, message: object): Promise<string | undefined> {
  const response = await fetch(url, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(message),
    redirect: "manual",
    signal: AbortSignal.timeout(DEADLINE_MS),
  }).catch(() => undefined);
  await response?.body?.cancel();
  if (!response) return "its server could not be reached";
  return response.ok ? undefined : `its server answered HTTP ${response.status}`;
}

/** As inline code, text from a test can neither mention people nor make links. */
function code(text: string): string {
  const plain = clip(text, 200).replace(/\s+/g, " ").replaceAll("`", "'");
  return `\`${plain.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;")}\``;
}
