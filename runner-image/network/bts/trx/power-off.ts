import { createSocket } from "node:dgram";
import { once } from "node:events";
import { BTS_PORT_OFFSET, TRX_PORT } from "../../../../core/virtual-link/transceiver.ts";

const CONTROL_PORT = {
  transceiver: TRX_PORT.control(0),
  bts: TRX_PORT.control(0) + BTS_PORT_OFFSET,
};
const ANSWER_MS = 2000;

/**
 * Tells the transceiver to stop sending, in place of osmo-bts-trx, which must not be running.
 * That one does not when it crashes or is stopped early.
 */
export async function powerOff(btsAddress: string, transceiver: string): Promise<void> {
  const signal = AbortSignal.timeout(ANSWER_MS);
  const socket = createSocket("udp4");
  try {
    await once(socket.bind(CONTROL_PORT.bts, btsAddress), "listening");
    socket.connect(CONTROL_PORT.transceiver, transceiver, () => socket.send("CMD POWEROFF\0"));
    await once(socket, "message", { signal });
  } catch (error) {
    throw signal.aborted ? new Error("POWEROFF got no answer") : error;
  } finally {
    socket.close();
  }
}
