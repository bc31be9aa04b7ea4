// What osmo-bsc says about its dedicated channels.
import { cipher, type Cipher } from "../../../core/lab/resources/values.ts";
import type { Channel, Codec } from "../../api/index.ts";

const SUMMARY =
  /^BTS (\d+), TRX (\d+), Timeslot (\d+) (?:.* as )?([^ ,]+).*, Lchan (\d+).*, Type (\w+).*?, State (\w+)/;
const ACTIVATION = /lchan\((\d+-\d+-\d+)-[^)]*-(\d+)\).*Activation requested.*encr-alg=A5\/(\d)/;
const REPORTED = /L1 MS Power: (-?\d+) dBm, Timing Advance: (\d+)/;
const SPEECH_VERSIONS: Record<string, 1 | 2 | 3> = { V1: 1, EFR: 2, AMR: 3 };

/** Reads the output of `show lchan summary` and `show lchan`. `ciphers` is by position. */
export function parseChannels(lines: string[], ciphers: ReadonlyMap<string, Cipher>): Channel[] {
  const sections = lines.join("\n").split(/^(?=BTS \d)/m);
  return lines.flatMap((line) => {
    const [, bts, trx, timeslot, timeslotType = "", subslot, type, state] =
      SUMMARY.exec(line) ?? [];
    if (state === undefined || ["UNUSED", "CBCH"].includes(state) || type === "NONE") return [];
    const heading = `BTS ${bts}, TRX ${trx}, Timeslot ${timeslot}, Lchan ${subslot}:`;
    const details = sections.find((section) => section.startsWith(heading)) ?? "";
    const version = SPEECH_VERSIONS[/Codec: SPEECH_(\w+)/.exec(details)?.[1] ?? ""];
    const codec: Codec | undefined = version && `${type === "TCH_H" ? "hr" : "fr"}${version}`;
    return {
      bts: Number(bts),
      trx: Number(trx),
      timeslot: Number(timeslot),
      subslot: Number(subslot),
      timeslotType,
      state,
      imsi: /IMSI: (\d+)/.exec(details)?.[1],
      codec,
      cipher: codec && ciphers.get([bts, trx, timeslot, subslot].join("-")),
      ...reportedIn(details),
    };
  });
}

function reportedIn(details: string): Pick<Channel, "timingAdvance" | "powerDbm"> {
  const [, power, advance] = REPORTED.exec(details) ?? [];
  return power === undefined ? {} : { timingAdvance: Number(advance), powerDbm: Number(power) };
}

/** No VTY command shows a channel's cipher, but the log does when the channel is activated. */
export function parseActivation(line: string): { position: string; cipher: Cipher } | undefined {
  const [, timeslot, subslot, algorithm] = ACTIVATION.exec(line) ?? [];
  const parsed = algorithm === undefined ? undefined : cipher.safeParse(`a5_${algorithm}`).data;
  return parsed && { position: `${timeslot}-${subslot}`, cipher: parsed };
}

export function describeChannels(channels: Channel[]): string {
  const describe = ({
    bts,
    trx,
    timeslot,
    subslot,
    timingAdvance,
    powerDbm,
    ...rest
  }: Channel): string => {
    const reported = timingAdvance === undefined ? [] : [`TA ${timingAdvance}`, `${powerDbm} dBm`];
    const traits = [...Object.values(rest).filter(Boolean), ...reported];
    return [`${bts}-${trx}-${timeslot}-${subslot}`, ...traits].join(" ");
  };
  return channels.length === 0 ? "no channel is in use" : channels.map(describe).join(", ");
}

/** What a timeslot is at present, from `show timeslot`. */
export function timeslotTypeIn([heading = ""]: string[]): string {
  const dynamic = / switching \S+ -> \S+| \((\S+) mode\)/.exec(heading);
  if (dynamic) return dynamic[1] ?? dynamic[0].trim();
  return /phys cfg ([^\s,]+)/.exec(heading)?.[1] ?? heading;
}

/** Every channel in `show lchan summary` that is not free, also one that is stuck in its release. */
export function channelsInUse(summary: string[]): string[] {
  return summary.flatMap((line) => {
    const [, bts, trx, timeslot, type, subslot, , state] = SUMMARY.exec(line) ?? [];
    if (state === undefined || ["UNUSED", "NONE", "CBCH"].includes(state) || type === "PDCH")
      return [];
    return `the channel ${bts}-${trx}-${timeslot}-${subslot} (${type}, ${state})`;
  });
}

/** By `show lchan`. A controller that was not told the IMSI shows a traffic channel without one. */
export function mayHaveChannel(lines: string[], imsi: string): boolean {
  return lines
    .join("\n")
    .split(/^(?=BTS \d)/m)
    .filter((section) => /State: (ESTABLISHED|ACTIVE)/.test(section))
    .some((section) => {
      const owner = /IMSI: (\d+)/.exec(section)?.[1];
      return owner === undefined ? /Type TCH/.test(section) : owner === imsi;
    });
}

export interface SpeechChannel {
  bts: number;
  trx: number;
  timeslot: number;
  /** Where the BTS has its RTP. */
  address: string;
  port: number;
}

/** A subscriber's speech channel in the output of `show lchan`. A handover leaves a second one. */
export function findSpeechChannel(lines: string[], imsi: string): SpeechChannel | undefined {
  const section = lines
    .join("\n")
    .split(/^(?=BTS \d)/m)
    .find(
      (text) =>
        new RegExp(`IMSI: ${imsi}\\b`).test(text) &&
        /State: (ESTABLISHED|ACTIVE)/.test(text) &&
        text.includes("Bound IP"),
    );
  const [, bts, trx, timeslot] = /^BTS (\d+), TRX (\d+), Timeslot (\d+)/.exec(section ?? "") ?? [];
  const [, address, port] = /Bound IP: (\S+) Port (\d+)/.exec(section ?? "") ?? [];
  if (address === undefined) return undefined;
  return {
    bts: Number(bts),
    trx: Number(trx),
    timeslot: Number(timeslot),
    address,
    port: Number(port),
  };
}
