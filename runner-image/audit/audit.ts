// The checks after a test that has passed its own: the rules of core/rules.
import { HOLDING_COMMANDS, HOLDING_RULES } from "../../core/rules/holdings.ts";
import type { Evidence } from "../../core/rules/rule.ts";
import { breachesOf, condensed, WIRE_RULES } from "../../core/rules/rulebook.ts";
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
 * The calls are ended, and a breach fails the test. A suite that does not enforce the checks is
 * judged as it stands, and passes all the same.
 */
export async function audit(scope: TestScope, audited: Audited): Promise<void> {
  const known = knownFaultsOf(scope);
  const report = (type: "Leftover" | "Breach" | "Omission", found: string[]): void => {
    const isKnown = (message: string): boolean => known.some(({ fits }) => fits({ type, message }));
    // Apart, so that a known one cannot stand for another that looks like it.
    const groups = [found.filter((each) => !isKnown(each)), found.filter(isKnown)];
    for (const message of groups.flatMap(condensed)) {
      if (scope.enforcesChecks) scope.findings.push(new CheckFailed(type, message));
      else if (type !== "Omission" || !scope.capture.gap) scope.waive(message);
    }
  };
  try {
    const unreleased = scope.enforcesChecks ? await windDown(scope, audited) : [];
    report("Leftover", unreleased);
    if (
      unreleased.every((message) => known.some(({ fits }) => fits({ type: "Leftover", message })))
    )
      report("Leftover", await leftovers(scope, audited.elements));
    const evidence = await evidenceOf(scope, audited);
    if (!evidence) return;
    const breaches = (restsOnPresence: boolean): string[] =>
      breachesOf(
        WIRE_RULES.filter((rule) => !!rule.restsOnPresence === restsOnPresence),
        evidence,
      );
    const omissions = breaches(false);
    // A test that is held gets its verdict before tcpdump ends.
    if (omissions.length > 0) await scope.capture.countDrops?.();
    report("Breach", breaches(true));
    report("Omission", omissions);
  } catch (error) {
    if (scope.enforcesChecks) throw error;
    if (!scope.signal.aborted) scope.waive(`The checks broke off: ${asError(error).message}`);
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
    const ask = (command: string): Promise<string[]> => element.vtyIfKnown(command);
    const { machines, memory, visitors, subscribers } = HOLDING_COMMANDS;
    const breaches = breachesOf(HOLDING_RULES, {
      name: element.name,
      // An HLR and a gateway list theirs only in later releases. Their memory tells enough.
      machines: await (element instanceof Bsc || element instanceof Msc
        ? ask(machines)
        : element.vty(machines).catch(unlessRefused)),
      memory: await ask(memory),
      visitors: element instanceof Msc ? await ask(visitors) : [],
      subscribers: element instanceof Bsc ? await ask(subscribers) : [],
    });
    // A phone may have come meanwhile.
    return breaches.length > 0 && (await isIdle()) ? breaches : [];
  };
  return untilNone(scope, FREEING_MS, async () => (await Promise.all(elements.map(judge))).flat());
}

function unlessRefused(error: unknown): string[] {
  if (error instanceof Refused) return [];
  throw error;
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
    return isLast ||
      found.every((message) => known.some(({ fits }) => fits({ type: "Leftover", message })))
      ? found
      : undefined;
  };
  return scope.until({ what: "the network to come to rest", timeoutMs, pollMs: POLL_MS, check });
}

async function evidenceOf(
  scope: TestScope,
  { elements, wire }: Audited,
): Promise<Evidence | undefined> {
  const configured = (kind: typeof Bsc | typeof Msc): Element["configured"][] =>
    elements.filter((each) => each instanceof kind).map((each) => each.configured);
  const [controllers, switches] = [configured(Bsc), configured(Msc)];
  const started = controllers.find(({ configurations }) => configurations.length > 0);
  if (!started) return undefined;
  if (scope.isCapturing) await wire.probe(started.address);
  if (!scope.isCapturing) {
    const why = scope.capture.lack ?? "tcpdump did not start";
    const account = `Broadcasts and procedures were not checked, for want of a capture (${why})`;
    return void scope.skipCheck(account, "It needs tcpdump, and root or CAP_NET_RAW. ");
  }
  scope.capture.readBy ??= "checks";
  return { trace: await wire.trace(), controllers, switches, outages: scope.outages };
}
