// Sets the daemons up for a peer that the runner plays, and connects that.
import { UsageError } from "../host/errors.ts";
import type { TestScope } from "../host/scope/test-scope.ts";
import { requireOwnConfiguration } from "../host/scope/unsuited.ts";
import type { Hlr } from "../network/daemons/hlr.ts";
import type { Msc } from "../network/daemons/msc.ts";
import { Euse } from "../network/gsup/euse.ts";
import { SmsCentre } from "../network/gsup/sms-centre.ts";
import { Mme } from "../network/sgs/mme.ts";
import type { Modem } from "../phones/ofono/modem.ts";

const CENTRE = "SMSC-gsmlab";
const USUAL_LAC = 1;

/** Without a prefix, it gets each code that has no route. */
export async function connectEuse(scope: TestScope, hlr: Hlr, prefix?: string): Promise<Euse> {
  requireOwnConfiguration(scope, "add a USSD route");
  const name = prefix === undefined ? "default" : `prefix-${Buffer.from(prefix).toString("hex")}`;
  const route = prefix === undefined ? "default-route" : `route prefix ${prefix}`;
  const answer = await hlr.vty(
    "configure terminal",
    "hlr",
    `euse ${name}`,
    "exit",
    `ussd ${route} external ${name}`,
  );
  const refusal = answer.find((line) => line.startsWith("%"));
  if (refusal) throw new UsageError(`${hlr.name} refused "ussd ${route}": ${refusal}`);
  return Euse.connect(scope, { address: hlr.address, name });
}

export async function connectSmsCentre(
  scope: TestScope,
  msc: Msc,
  phones: readonly Modem[],
): Promise<SmsCentre> {
  requireOwnConfiguration(scope, "send SMS over GSUP to a centre of its own");
  const { hlr } = msc.peers;
  await hlr.routeSmsTo(CENTRE);
  await msc.vty("configure terminal", "msc", "sms-over-gsup");
  const number = scope.run.counters.nextMsisdn();
  return SmsCentre.connect(scope, { address: hlr.address, name: CENTRE, number, phones });
}

export async function connectMme(scope: TestScope, msc: Msc, lac = USUAL_LAC): Promise<Mme> {
  if (!msc.isRunning()) throw new UsageError(`${msc.name} is not running`);
  const mme = new Mme(scope, { address: msc.address, plmn: msc.plmn, lac });
  await mme.connect();
  return mme;
}
