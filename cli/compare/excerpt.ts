// What tshark gets of a capture. Most of that is speech, or blocks that a cell repeats for ever.
import { piecesOf } from "../../gsm/capture/capture-file.ts";
import { interfaceOf, unwrapped } from "../../gsm/capture/interfaces.ts";
import type { Packet } from "../../gsm/capture/packets.ts";
import { CHANNEL, decodeFrame, SACCH_FLAG } from "../../gsm/coding/gsmtap.ts";

const SPEECH: number[] = [CHANNEL.speechF, CHANNEL.speechH];
const PAGING_CHANNELS: number[] = [CHANNEL.ccch, CHANNEL.agch, CHANNEL.pch];
const DEDICATED: number[] = [
  ...[CHANNEL.sdcch, CHANNEL.sdcch4, CHANNEL.sdcch8],
  ...[CHANNEL.tchF, CHANNEL.tchH],
];
/** TS 44.018 §10.4 */
const PAGING_REQUESTS = [0x21, 0x22, 0x24];
/** TS 44.006 §3.8.1 */
const UNNUMBERED_INFORMATION = 0x03;

/** The signalling, with each periodic block on the air only once. `onKept` gets those packets. */
export async function* signallingIn(
  capture: string,
  onKept: (packet: Packet) => void,
): AsyncGenerator<Buffer> {
  const seen = new Set<string>();
  const isWanted = (packet: Packet): boolean => {
    const name = interfaceOf(unwrapped(packet))?.name;
    if (name !== "Air") return name !== undefined;
    const frame = decodeFrame(packet.payload);
    if (!frame || SPEECH.includes(frame.channel)) return false;
    if (!isPeriodic(frame.channel, frame.block)) return true;
    const key = `${frame.channel} ${frame.arfcn} ${frame.uplink} ${frame.block.toString("latin1")}`;
    return !seen.has(key) && Boolean(seen.add(key));
  };
  let needsHeader = true;
  for await (const { header, packets } of piecesOf(capture)) {
    const kept = packets.filter(isWanted);
    kept.forEach(onKept);
    yield Buffer.concat([...(needsHeader ? [header] : []), ...kept.map(({ record }) => record)]);
    needsHeader = false;
  }
}

function isPeriodic(channel: number, block: Buffer): boolean {
  if (PAGING_CHANNELS.includes(channel)) return PAGING_REQUESTS.includes(block[2] ?? 0);
  // System information and measurements follow the two octets of layer 1.
  if (channel & SACCH_FLAG) return block[3] === UNNUMBERED_INFORMATION;
  const isFill = block[1] === UNNUMBERED_INFORMATION && (block[2] ?? 0) >> 2 === 0;
  return channel === CHANNEL.bcch || (DEDICATED.includes(channel) && isFill);
}
