import type { Channel, Codec } from "../api/index.ts";

const HEADING = /^BTS (\d+), TRX (\d+), Timeslot (\d+), Lchan (\d+): Type (\S+)/;
const SPEECH_VERSIONS: Record<string, 1 | 2 | 3> = { V1: 1, EFR: 2, AMR: 3 };
const TIMESLOT_TYPES: Record<string, string> = { TCH_F: "TCH/F", TCH_H: "TCH/H" };

/** Reads the output of osmo-bsc's `show lchan`. */
export function parseChannels(lines: string[]): Channel[] {
  return lines
    .join("\n")
    .split(/^(?=BTS \d)/m)
    .flatMap((text) => {
      const [, bts, trx, timeslot, subslot, type = ""] = HEADING.exec(text) ?? [];
      const state = /State: (\w+)/.exec(text)?.[1];
      if (bts === undefined || state === undefined || state === "UNUSED") return [];
      const signallingType = timeslot === "0" && trx === "0" ? "CCCH+SDCCH4" : "SDCCH8";
      return {
        bts: Number(bts),
        trx: Number(trx),
        timeslot: Number(timeslot),
        subslot: Number(subslot),
        timeslotType: TIMESLOT_TYPES[type] ?? (type === "SDCCH" ? signallingType : type),
        state,
        imsi: /IMSI: (\d+)/.exec(text)?.[1],
        codec: codecOf(type, text),
      };
    });
}

export function describeChannels(channels: Channel[]): string {
  const describe = ({ bts, trx, timeslot, subslot, ...rest }: Channel): string =>
    [`${bts}-${trx}-${timeslot}-${subslot}`, ...Object.values(rest)].join(" ").trim();
  return channels.length === 0 ? "no channel is in use" : channels.map(describe).join(", ");
}

function codecOf(type: string, text: string): Codec | undefined {
  const version = SPEECH_VERSIONS[/Codec: SPEECH_(\w+)/.exec(text)?.[1] ?? ""];
  return version && `${type === "TCH_H" ? "hr" : "fr"}${version}`;
}
