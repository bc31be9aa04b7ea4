import { createSocket, type Socket } from "node:dgram";
import { once } from "node:events";
import { AIR_ADDRESS, SPECTRA } from "../../core/virtual-link/air.ts";
import { GSMTAP_PORT } from "../../gsm/capture/interfaces.ts";
import { Air } from "./air.ts";
import { BlockAir } from "./block-air.ts";

/** Room for the downlink of many cells while this process waits for a core. */
export const RECEIVE_BUFFER_BYTES = 4 << 20;

/** An `Air` that hears osmo-bts-virtual on the loopback interface, and on no other. */
export async function openAir(log: (line: string) => void): Promise<{ air: Air; close(): void }> {
  const uplink = await bind(AIR_ADDRESS);
  const air = new Air(log);
  const blocks = new BlockAir(air, (datagram, port) => uplink.send(datagram, port, AIR_ADDRESS));
  const sockets = [uplink];
  for (const spectrum of Object.values(SPECTRA)) {
    const downlink = await bind(spectrum.downlinkGroup);
    downlink.addMembership(spectrum.downlinkGroup, AIR_ADDRESS);
    downlink.on("message", (datagram) => blocks.receive(spectrum, datagram));
    sockets.push(downlink);
  }
  for (const socket of sockets) socket.on("error", (error) => log(`air: ${error.message}`));
  return {
    air,
    close() {
      air.close();
      // Timers of phones may still send, which a closed socket would answer by throwing.
      for (const socket of sockets) socket.removeAllListeners("message").unref();
      for (const downlink of sockets.slice(1)) downlink.close();
    },
  };
}

async function bind(address: string): Promise<Socket> {
  const socket = createSocket({
    type: "udp4",
    reuseAddr: true,
    recvBufferSize: RECEIVE_BUFFER_BYTES,
  });
  socket.bind(GSMTAP_PORT, address);
  await once(socket, "listening");
  return socket;
}
