import { createSocket, type RemoteInfo } from "node:dgram";
import { once } from "node:events";
import { AIR_ADDRESS } from "../../core/virtual-link/air.ts";
import type { Session } from "../phone/sm/sessions.ts";

const ports = new WeakMap<Session, Promise<number>>();

/** The UDP port that stands in for a modem's network interface, for as long as the context lasts. */
export function portOf(session: Session): Promise<number> {
  const port = ports.get(session) ?? open(session);
  ports.set(session, port);
  return port;
}

async function open(session: Session): Promise<number> {
  const socket = createSocket("udp4").unref();
  let peer: RemoteInfo | undefined;
  socket.on("error", () => undefined);
  socket.on("message", (packet, sender) => {
    peer = sender;
    if (packet.length > 0) session.send(packet);
  });
  session.on("packet", (packet) => peer && socket.send(packet, peer.port, peer.address));
  const listening = once(socket.bind(0, AIR_ADDRESS), "listening");
  session.once("ended", () => void listening.then(() => socket.close()).catch(() => undefined));
  await listening;
  return socket.address().port;
}
