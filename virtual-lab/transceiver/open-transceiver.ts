import { createSocket, type Socket } from "node:dgram";
import { once } from "node:events";
import { MOST_TRX, TRX_PORT } from "../../core/virtual-link/transceiver.ts";
import type { Air } from "../air/air.ts";
import { RECEIVE_BUFFER_BYTES } from "../air/open-air.ts";
import { type Endpoint, Transceiver } from "./transceiver.ts";

/** Offers a transceiver at this address, to whichever osmo-bts-trx switches it on. */
export async function openTransceiver(
  address: string,
  air: Air,
  log: (line: string) => void,
): Promise<{ close(): void }> {
  const sockets = new Map<number, Socket>();
  const transceiver = new Transceiver(air, (datagram, from, to) =>
    sockets.get(from)?.send(datagram, to.port, to.address),
  );
  const close = (): void => {
    transceiver.powerOff();
    for (const socket of sockets.values()) socket.close();
    sockets.clear();
  };
  const listen = async (
    port: number,
    receive: (datagram: Buffer, sender: Endpoint) => void,
  ): Promise<void> => {
    const socket = createSocket({
      type: "udp4",
      recvBufferSize: RECEIVE_BUFFER_BYTES,
      // The usual lookup would put off every datagram until the next tick.
      lookup: (host, _options, found) => found(null, host, 4),
    });
    sockets.set(port, socket);
    const listening = once(socket, "listening");
    socket.bind(port, address);
    await listening;
    socket.on("message", receive).on("error", (error) => log(`${address}: ${error.message}`));
  };
  try {
    await listen(TRX_PORT.clock, () => undefined);
    for (let trx = 0; trx < MOST_TRX; trx++) {
      await listen(TRX_PORT.control(trx), (...got) => transceiver.receiveControl(trx, ...got));
      await listen(TRX_PORT.data(trx), (datagram) => transceiver.receiveData(trx, datagram));
    }
  } catch (error) {
    close();
    throw new Error(`No software transceiver can listen at ${address}: ${String(error)}`);
  }
  return { close };
}
