import type { PhoneRequest, SpeechCounts } from "../../../core/virtual-link/phone-service.ts";
import { Refused, UsageError } from "../../host/errors.ts";
import type { Modem } from "../ofono/modem.ts";
import type { Tally, Witness } from "./witness.ts";

/** Who numbers its frames, and checks those that it hears: a software phone or a trunk. */
export interface Voice {
  label: string;
  /** What its frames spell. */
  id: string;
  /** A real modem does not tell. */
  counts: ((range: PhoneRequest<"Speech">) => Promise<SpeechCounts>) | undefined;
}

export async function voiceOf(modem: Modem): Promise<Voice> {
  const counts = async (range: PhoneRequest<"Speech">): Promise<SpeechCounts> => {
    const state = await modem.software.ask("Speech", range);
    if (state) return state;
    throw new Refused(`${modem.label} has no active call: ${await modem.describeCalls()}`);
  };
  return {
    label: modem.label,
    id: await modem.imsi(),
    counts: (await modem.software.exists()) ? counts : undefined,
  };
}

/** Asks two of them what the one has said and the other has heard. */
export async function askPhones(speaker: Voice, listener: Voice): Promise<Witness> {
  const imsi = speaker.id;
  const before = await stateOf(listener);
  let { heard: heardBefore } = before;
  const gained = (now: SpeechCounts, of: string): boolean =>
    (now.heard[of] ?? 0) > (heardBefore[of] ?? 0);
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
      // After a swap of calls, the last frames of the other one come before the speaker's first.
      ({ heard: heardBefore } = await stateOf(listener));
      ({ sent: first } = await stateOf(speaker));
    },
    async end() {
      const { sent } = await stateOf(speaker);
      return () => tally(sent);
    },
  };
}

function stateOf({ counts }: Voice, range: PhoneRequest<"Speech"> = {}): Promise<SpeechCounts> {
  if (!counts) throw new UsageError("Only software phones can tell what they hear");
  return counts(range);
}
