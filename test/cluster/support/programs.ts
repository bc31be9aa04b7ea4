// Servers that a test runs beside the cluster, on this machine's loopback.
import { once } from "node:events";
import { createServer } from "node:net";
import { execa } from "execa";

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** It does not outlive a test run that is interrupted. */
export function startProgram(command: string[], options: object) {
  return execa("setpriv", ["--pdeathsig=KILL", ...command], {
    reject: false,
    all: true,
    ...options,
  });
}
