// The checks after a test that has passed its own: the rules of gsm/rules.
import { breachesDespite } from "../../../gsm/rules/amendments.ts";
import type { Evidence } from "../../../gsm/rules/rule.ts";
import { condensed, WIRE_RULES } from "../../../gsm/rules/rulebook.ts";
import { asError, CheckFailed } from "../../host/errors.ts";
import { Bsc } from "../../network/daemons/bsc.ts";
import { Msc } from "../../network/daemons/msc.ts";
import type { Modem } from "../../phones/ofono/modem.ts";
import type { Element } from "../../network/osmocom/element.ts";
import { isKnown } from "../../host/scope/known-faults.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import type { Leftovers } from "./leftovers.ts";
import type { Wire } from "./wire.ts";

const DISTURBED =
  "has disturbed the signalling. The rules judged only what came before, and not what the daemons kept.";

export interface Audited {
  elements: Element[];
  phones: Modem[];
  leftovers: Leftovers;
  wire: Wire;
}

/**
 * The calls are ended, and a breach fails the test. A suite that does not enforce the checks is
 * judged as it stands, and passes all the same.
 */
export async function audit(scope: TestScope, audited: Audited): Promise<void> {
  try {
    if (scope.disturbances.since === undefined) await checkLeftovers(scope, audited);
    else scope.run.note(`${scope.name} ${DISTURBED}`);
    const evidence = await evidenceOf(scope, audited);
    if (!evidence) return;
    const breaches = (restsOnPresence: boolean): string[] =>
      breachesDespite(
        scope.disturbances.amended,
        WIRE_RULES.filter((rule) => !!rule.restsOnPresence === restsOnPresence),
        evidence,
      );
    const omissions = breaches(false);
    // A test that is held gets its verdict before tcpdump ends.
    if (omissions.length > 0) await scope.capture.countDrops?.();
    report(scope, "Breach", breaches(true));
    report(scope, "Omission", omissions);
  } catch (error) {
    if (scope.enforcesChecks) throw error;
    if (!scope.signal.aborted) scope.waive(`The checks broke off: ${asError(error).message}`);
  }
}

async function checkLeftovers(scope: TestScope, { phones, leftovers }: Audited): Promise<void> {
  if (scope.enforcesChecks) {
    for (const phone of phones) for (const call of await phone.calls()) await call.hangUp();
    report(scope, "Leftover", await leftovers.unreleased());
  }
  report(scope, "Leftover", await leftovers.unfreed());
}

function report(scope: TestScope, type: "Leftover" | "Breach" | "Omission", found: string[]): void {
  const known = found.filter((message) => isKnown(scope, { type, message }));
  // Apart, so that a known one cannot stand for another that looks like it.
  for (const message of [found.filter((each) => !known.includes(each)), known].flatMap(condensed)) {
    if (scope.enforcesChecks) scope.findings.push(new CheckFailed(type, message));
    else if (type !== "Omission" || !scope.capture.gap) scope.waive(message);
  }
}

async function evidenceOf(
  scope: TestScope,
  { elements, wire }: Audited,
): Promise<Evidence | undefined> {
  const configured = (kind: typeof Bsc | typeof Msc): Element["configured"][] =>
    elements.filter((each) => each instanceof kind).map((each) => each.configured);
  const started = elements.find((each) => each instanceof Bsc && each.hasRun);
  if (!started) return undefined;
  if (scope.isCapturing) await wire.probe(started.address);
  if (!scope.isCapturing) {
    const why = scope.capture.lack ?? "tcpdump did not start";
    const account = `Broadcasts and procedures were not checked, for want of a capture (${why})`;
    scope.skipCheck(account, "It needs tcpdump, and root or CAP_NET_RAW. ");
    return undefined;
  }
  scope.capture.readBy ??= "checks";
  const [controllers, switches] = [configured(Bsc), configured(Msc)];
  const { since } = scope.disturbances;
  const trace = await (since === undefined ? wire.trace() : wire.traceBefore(since));
  return { trace, controllers, switches, outages: scope.outages };
}
