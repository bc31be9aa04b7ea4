import type { PhoneRequest, SpeechState } from "../../../core/virtual-link/phone-service.ts";
import { Refused } from "../../host/errors.ts";
import type { Modem } from "../ofono/modem.ts";
import type { Tally, Witness } from "./witness.ts";

/** Asks two software phones what the one has said and the other has heard. */
export async function askPhones(speaker: Modem, listener: Modem): Promise<Witness> {
  const imsi = await speaker.imsi();
  const before = await stateOf(listener);
  const gained = (now: SpeechState, of: string): boolean =>
    (now.heard[of] ?? 0) > (before.heard[of] ?? 0);
  let { sent: first } = await stateOf(speaker);
  const tally = async (end: number): Promise<Tally> => {
    const now = await stateOf(listener, { imsi, first, end });
    const [sent, heard] = [end - first, now.heardInRange];
    // A BTS takes some access bursts of a handover for speech, and those may still be on their way.
    const damaged = now.damagedSinceFirst ?? now.damaged - before.damaged;
    return {
      sent,
      heard,
      lost: Math.max(0, sent - heard - damaged),
      damaged,
      misordered: now.misordered - before.misordered,
      repeated: now.repeated - before.repeated,
      strangers: Object.keys(now.heard).filter((other) => other !== imsi && gained(now, other)),
    };
  };
  return {
    hasHeard: async () => gained(await stateOf(listener), imsi),
    async begin() {
      ({ sent: first } = await stateOf(speaker));
    },
    async end() {
      const { sent } = await stateOf(speaker);
      return () => tally(sent);
    },
  };
}

async function stateOf(modem: Modem, range: PhoneRequest<"Speech"> = {}): Promise<SpeechState> {
  const state = await modem.software.ask("Speech", range);
  if (state) return state;
  throw new Refused(`${modem.label} has no active call: ${await modem.describeCalls()}`);
}
