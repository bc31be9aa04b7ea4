import { once } from "node:events";
import { createServer, type Socket } from "node:net";
import type { Phone } from "../phone.ts";
import { AtPort } from "./at-port.ts";
import { addBroadcastCommands } from "./broadcast-commands.ts";
import { addCallCommands } from "./call-commands.ts";
import { addDeviceCommands } from "./device-commands.ts";
import { addNetworkCommands } from "./network-commands.ts";
import { addPacketCommands } from "./packet-commands.ts";
import { addSmsCommands } from "./sms-commands.ts";
import { addUssdCommands } from "./ussd-commands.ts";

export const AT_ADDRESS = "127.0.0.1";
const COMMAND_SETS = [
  addDeviceCommands,
  addNetworkCommands,
  addSmsCommands,
  addBroadcastCommands,
  addCallCommands,
  addUssdCommands,
  addPacketCommands,
];

export interface AtServer {
  port: number;
  close(): void;
}

/**
 * Offers the phone as an AT modem on a TCP port. The first connection is its power supply, as
 * ofono's phonesim driver expects; later ones are further ports of the same modem.
 */
export async function serveAt(phone: Phone): Promise<AtServer> {
  const sockets = new Set<Socket>();
  let supply: Socket | undefined;
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket);
    supply ??= socket;
    socket.on("error", () => socket.destroy());
    socket.once("close", () => {
      sockets.delete(socket);
      if (socket !== supply) return;
      // ofono may reconnect before its old connection is seen to close.
      [supply] = sockets;
      phone.mobility.cutPower();
      phone.mobility.registration.selectPlmn(undefined);
    });
    const port = new AtPort(socket, phone.log);
    for (const addCommands of COMMAND_SETS) addCommands(port, phone);
  });
  await once(server.listen(0, AT_ADDRESS), "listening");
  const address = server.address();
  if (address === null || typeof address === "string") throw new Error("the AT port has no number");
  return {
    port: address.port,
    close() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}
