// A context's packets, between a UDP socket on the loopback interface and the link.
import { createSocket } from "node:dgram";
import { once } from "node:events";
import type { Duplex } from "node:stream";

const LOOPBACK = "127.0.0.1";
const LENGTH_BYTES = 2;
/** Beyond this the link drops packets, as a full queue would. */
const MOST_QUEUED_BYTES = 1 << 20;

/**
 * Returns the socket's port. Without `peer`, that is whoever first sends to it. With one, an empty
 * datagram tells it of us.
 */
export async function carryDatagrams(link: Duplex, peer?: number): Promise<number> {
  const socket = createSocket("udp4").on("error", () => undefined);
  await once(socket.bind(0, LOOPBACK), "listening");
  socket.on("message", (packet, { port }) => {
    if (port !== (peer ??= port) || packet.length === 0) return;
    if (link.writableLength < MOST_QUEUED_BYTES) link.write(framed(packet));
  });
  const send = (packet: Buffer): void => {
    if (peer) socket.send(packet, peer, LOOPBACK);
  };
  send(Buffer.alloc(0));
  const { port } = socket.address();
  link
    .on("data", unframing(send))
    .on("end", () => link.destroy())
    .resume();
  if (link.closed) socket.close();
  else link.on("close", () => socket.close());
  return port;
}

export function framed(packet: Buffer): Buffer {
  const length = Buffer.alloc(LENGTH_BYTES);
  length.writeUInt16BE(packet.length);
  return Buffer.concat([length, packet]);
}

/** Takes the stream in any pieces. */
export function unframing(deliver: (packet: Buffer) => void): (piece: Buffer) => void {
  let rest = Buffer.alloc(0);
  return (piece) => {
    rest = Buffer.concat([rest, piece]);
    while (rest.length >= LENGTH_BYTES) {
      const end = LENGTH_BYTES + rest.readUInt16BE();
      if (rest.length < end) return;
      deliver(rest.subarray(LENGTH_BYTES, end));
      rest = rest.subarray(end);
    }
  };
}
