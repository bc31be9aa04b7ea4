// Compares a call's channel with what the test and its scenarios have asked for.
import type { ChannelCombination, Cipher, Codec } from "../../../core/lab/resources/values.ts";

/** The daemons' names for a dynamic timeslot. */
const DYNAMIC = new Map<string, ChannelCombination>([
  ["DYNAMIC/IPACCESS", "TCH/F_PDCH"],
  ["DYNAMIC/OSMOCOM", "TCH/F_TCH/H_PDCH"],
  ["TCH/F_TCH/H_SDCCH8_PDCH", "TCH/F_TCH/H_PDCH"],
]);

/** What is undefined was left to the lab's own template. */
export interface AskedSettings {
  codecs: Codec[] | undefined;
  cipher: Cipher | undefined;
  timeslot: ChannelCombination | undefined;
}

export interface SeenSettings {
  codec?: Codec | undefined;
  cipher?: Cipher | undefined;
  /** As configured, not what a dynamic timeslot is at present. */
  timeslot?: string | undefined;
}

/** Each completes "the call …". */
export function wrongSettings(asked: AskedSettings, seen: SeenSettings): string[] {
  const timeslot = seen.timeslot && (DYNAMIC.get(seen.timeslot) ?? seen.timeslot);
  const comparisons: [string, string | undefined, string[] | undefined][] = [
    ["uses the codec", seen.codec, asked.codecs],
    ["is on a timeslot of type", timeslot, asked.timeslot && [asked.timeslot]],
    ["uses the cipher", seen.cipher, asked.cipher && [asked.cipher]],
  ];
  return comparisons.flatMap(([verb, value, allowed]) =>
    value && allowed && !allowed.includes(value)
      ? `${verb} ${value}, but ${allowed.join(" or ")} was asked for`
      : [],
  );
}
