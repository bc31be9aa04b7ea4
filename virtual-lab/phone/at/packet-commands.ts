// Packet data (TS 27.007 §10.1). The packets themselves take another way: ofono's driver has no PPP.
import type { Phone } from "../phone.ts";
import type { ContextDefinition } from "../sm/messages.ts";
import { MOST_CONTEXTS } from "../sm/sessions.ts";
import { AtError, type AtPort, fixedAnswers } from "./at-port.ts";
import { describeRegistration } from "./network-commands.ts";

const STATUS = { detached: 0, searching: 2, denied: 3 } as const;
const TYPES = ["IP", "IPV6", "IPV4V6"] as const;
const CID = `([1-${MOST_CONTEXTS}])`;
const UNSPECIFIED_ERROR = "+CME ERROR: 148";

export function addPacketCommands(port: AtPort, phone: Phone): void {
  // Without them ofono offers no ConnectionManager.
  if (!phone.hasPacketData) return;
  const { packetMobility, sessions } = phone;
  const definitions = new Map<string, ContextDefinition>();
  let reporting = "0";
  let reported = describeAttach(phone);
  port.onClose(
    packetMobility.changed.subscribe(() => {
      const before = reported;
      reported = describeAttach(phone);
      if (reporting !== "0" && reported !== before) port.notify(`+CGREG: ${reported}`);
    }),
  );
  const activate = async (cid: string): Promise<void> => {
    try {
      await sessions.activate(Number(cid), definitions.get(cid) ?? { type: "IP", apn: "" });
    } catch (error) {
      phone.reportTrouble("context", error);
      throw new AtError(UNSPECIFIED_ERROR);
    }
  };
  port.add([
    ...fixedAnswers({ "+CGREG=?": "+CGREG: (0,2)", "+CGEREP=?": "+CGEREP: (0-2),(0,1)" }),
    // ofono 2 insists on these events, though its driver for this phone would not act on them.
    { match: /^\+CGEREP=[0-2](,[01])?$/, run: () => [] },
    {
      match: "+CGDCONT=?",
      run: () => TYPES.map((type) => `+CGDCONT: (1-${MOST_CONTEXTS}),"${type}",,,(0),(0)`),
    },
    { match: /^\+CGREG=([02])$/, run: (mode) => void (reporting = mode) },
    { match: "+CGREG?", run: () => `+CGREG: ${reporting},${describeAttach(phone)}` },
    { match: "+CGATT?", run: () => `+CGATT: ${packetMobility.status === "attached" ? 1 : 0}` },
    // It answers at once, so that an attach that takes long holds up no call.
    { match: "+CGATT=1", run: () => packetMobility.attach() },
    { match: "+CGATT=0", run: () => packetMobility.detach() },
    ...TYPES.map((type) => ({
      match: new RegExp(`^\\+CGDCONT=${CID},"${type}"(?:,"([\\w.-]{0,100})")?$`),
      run: (cid: string, apn = "") => void definitions.set(cid, { type, apn }),
    })),
    { match: new RegExp(`^\\+CGACT=1,${CID}$`), run: activate },
    { match: new RegExp(`^\\+CGACT=0,${CID}$`), run: (cid) => sessions.deactivate(Number(cid)) },
  ]);
}

function describeAttach(phone: Phone): string {
  const { status } = phone.packetMobility;
  return status === "attached" ? describeRegistration(phone) : String(STATUS[status]);
}
