// The checks after a test that has passed its own: the rules of core/rules.
import { HOLDING_COMMANDS, HOLDING_RULES } from "../../core/rules/holdings.ts";
import { breachesOf, WIRE_RULES } from "../../core/rules/rulebook.ts";
import { asError, CheckFailed, Refused } from "../errors.ts";
import { Bsc } from "../network/bsc.ts";
import { resourcesHeldBy } from "../network/core.ts";
import { Msc } from "../network/msc.ts";
import type { Modem } from "../ofono/modem.ts";
import type { Element } from "../osmocom/element.ts";
import { knownFaultsOf } from "../scope/known-faults.ts";
import type { TestScope } from "../scope/test-scope.ts";
import type { Wire } from "./wire.ts";

/** A phone that has vanished keeps its channel for a radio link timeout and T3109. */
const RELEASE_MS = 40_000;
/** A paging that nobody answers outlasts the connections. */
const FREEING_MS = 20_000;
const POLL_MS = 250;

export interface Audited {
  elements: Element[];
  phones: Modem[];
  wire: Wire;
}

/**
 * A suite that enforces the checks has its calls ended, and fails on a breach. Any other is judged
 * as it stands, and gets notes.
 */
export async function audit(scope: TestScope, audited: Audited): Promise<void> {
  const isEnforced = scope.run.plan.settings.checks.enforce === true;
  const report = (kind: "Leftover" | "Breach", breach: string): void => {
    if (isEnforced) scope.findings.push(new CheckFailed(kind, breach));
    else if (kind === "Leftover" || !scope.hasLostPackets)
      scope.run.note(`${scope.name}: ${breach}`);
  };
  try {
    const unreleased = isEnforced ? await windDown(scope, audited) : [];
    const left = unreleased.length > 0 ? unreleased : await leftovers(scope, audited.elements);
    for (const breach of left) report("Leftover", breach);
    for (const breach of await wireBreaches(scope, audited)) report("Breach", breach);
  } catch (error) {
    if (isEnforced) throw error;
    if (!scope.signal.aborted)
      scope.log(`the checks after the test failed: ${asError(error).message}`);
  }
}

async function windDown(scope: TestScope, { elements, phones }: Audited): Promise<string[]> {
  for (const phone of phones) for (const call of await phone.calls()) await call.hangUp();
  const held = await untilNone(scope, RELEASE_MS, () => resourcesHeldBy(elements));
  return held.map((each) => `${each} (rule resources-released, TS 48.008 §3.1.9).`);
}

async function leftovers(scope: TestScope, elements: Element[]): Promise<string[]> {
  const judge = async (element: Element): Promise<string[]> => {
    const isIdle = async (): Promise<boolean> => (await resourcesHeldBy([element])).length === 0;
    if (!element.isRunning() || !(await isIdle())) return [];
    const ask = (command: string): Promise<string[]> =>
      element.vty(command).catch((error: unknown) => {
        if (error instanceof Refused) return [];
        throw error;
      });
    const { machines, memory, visitors, subscribers } = HOLDING_COMMANDS;
    const breaches = breachesOf(HOLDING_RULES, {
      name: element.name,
      machines: await ask(machines),
      memory: await ask(memory),
      visitors: element instanceof Msc ? await ask(visitors) : [],
      subscribers: element instanceof Bsc ? await ask(subscribers) : [],
    });
    // A phone may have come meanwhile.
    return breaches.length > 0 && (await isIdle()) ? breaches : [];
  };
  return untilNone(scope, FREEING_MS, async () => (await Promise.all(elements.map(judge))).flat());
}

/** Gives what is still found when the time is up, or when all of it is known to stay. */
async function untilNone(
  scope: TestScope,
  timeoutMs: number,
  find: () => Promise<string[]>,
): Promise<string[]> {
  const known = knownFaultsOf(scope);
  const end = performance.now() + timeoutMs;
  const check = async (): Promise<string[] | undefined> => {
    const isLast = performance.now() >= end;
    const found = await find();
    return isLast || found.every((each) => known.some(({ fits }) => fits(each)))
      ? found
      : undefined;
  };
  return scope.until({ what: "the network to come to rest", timeoutMs, pollMs: POLL_MS, check });
}

async function wireBreaches(scope: TestScope, { elements, wire }: Audited): Promise<string[]> {
  const configured = (kind: typeof Bsc | typeof Msc): Element["configured"][] =>
    elements.filter((each) => each instanceof kind).map((each) => each.configured);
  const [controllers, switches] = [configured(Bsc), configured(Msc)];
  if (controllers.length === 0) return [];
  if (!scope.isCapturing) {
    scope.run.note("Without a capture, broadcasts and procedures were not checked.");
    return [];
  }
  const trace = await wire.trace();
  return breachesOf(WIRE_RULES, { trace, controllers, switches, outages: scope.outages });
}
