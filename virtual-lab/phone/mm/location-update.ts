// The location updating procedure (TS 24.008 §4.4).
import { describeCause } from "../../../gsm/capture/causes.ts";
import type { Cell } from "../../air/cell.ts";
import { LOCATION_AREA_BYTES } from "../../../gsm/coding/identities.ts";
import { type Layer3Message, PROTOCOL } from "../../../gsm/coding/layer3.ts";
import type { RrConnection } from "../rr/connection.ts";
import type { Radio } from "../rr/radio.ts";
import { acceptIdentity } from "./common-procedures.ts";
import { locationUpdatingRequest, MM, type Subscriber } from "./messages.ts";

const T3210_MS = 20_000;
const MOBILE_IDENTITY_IE = 0x17;
/** The causes of §4.4.4.7, after which asking the same cell again is pointless. */
const FINAL_CAUSES = new Set([2, 3, 6, 11, 12, 13, 15]);

export type UpdateOutcome = { kind: "accepted" } | { kind: "refused" | "failed"; reason: string };

export async function updateLocation(
  phone: Subscriber & { radio: Radio },
  cell: Cell,
  type: number,
): Promise<UpdateOutcome> {
  let outcome: UpdateOutcome | undefined;
  let connection: RrConnection | undefined;
  try {
    connection = await phone.radio.connect({
      cell,
      cause: "location-update",
      firstMessage: () => locationUpdatingRequest(phone, type, cell.information.lai),
      prepare: (opened) =>
        opened.on("message", (message) => (outcome ??= readAnswer(phone, opened, message))),
    });
    await connection.until("answer", () => outcome !== undefined, T3210_MS);
  } catch (error) {
    connection?.release("T3210 expired");
    return { kind: "failed", reason: error instanceof Error ? error.message : String(error) };
  }
  return outcome ?? { kind: "failed", reason: "no answer" };
}

function readAnswer(
  phone: Subscriber,
  connection: RrConnection,
  { protocol, type, body }: Layer3Message,
): UpdateOutcome | undefined {
  if (protocol !== PROTOCOL.mm) return undefined;
  if (type === MM["Authentication Reject"])
    return { kind: "refused", reason: "authentication failed" };
  if (type === MM["Location Updating Reject"]) {
    const cause = body.byte();
    return {
      kind: FINAL_CAUSES.has(cause) ? "refused" : "failed",
      reason: describeCause("mm", cause),
    };
  }
  if (type !== MM["Location Updating Accept"]) return undefined;
  phone.sim.lai = Buffer.from(body.bytes(LOCATION_AREA_BYTES));
  const identity = body.optional().get(MOBILE_IDENTITY_IE);
  if (identity) connection.send(acceptIdentity(phone, identity));
  return { kind: "accepted" };
}
