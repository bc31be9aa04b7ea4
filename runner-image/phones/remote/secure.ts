// TLS with a key that only the two ends have (RFC 7905): each proves itself by knowing it.
import { once } from "node:events";
import { connect, createServer, type Server, type TLSSocket } from "node:tls";

/** TLS 1.3 would let a server show a certificate in place of the key. */
const SUITE = { ciphers: "ECDHE-PSK-CHACHA20-POLY1305", maxVersion: "TLSv1.2" } as const;

export interface Address {
  host: string;
  port: number;
}

export function secureServer(key: string, serve: (client: TLSSocket) => void): Server {
  const pskCallback = (): Buffer => Buffer.from(key, "hex");
  const server = createServer({ ...SUITE, pskCallback, noDelay: true, allowHalfOpen: true }, serve);
  return server.on("tlsClientError", (_error, client) => client.destroy());
}

export async function dial(address: Address, key: string, signal: AbortSignal): Promise<TLSSocket> {
  const socket = connect({
    ...SUITE,
    ...address,
    pskCallback: () => ({ psk: Buffer.from(key, "hex"), identity: "runner" }),
    checkServerIdentity: () => undefined,
  });
  socket.setNoDelay().on("error", () => socket.destroy());
  await once(socket, "secureConnect", { signal }).catch((error: unknown) => {
    socket.destroy();
    throw error;
  });
  return socket;
}
