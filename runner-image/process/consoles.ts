// Where a daemon's VTY and CTRL listen, and the way there.
import { once } from "node:events";
import { connect } from "node:net";
import type { Duplex } from "node:stream";
import type { Consoles, TestScope } from "../scope/test-scope.ts";

const DEFAULT_ADDRESS = "127.0.0.1";

/** A lab's own template may bind them anywhere, so this reads the configuration itself. */
export function consolesIn(config: string): Consoles {
  const bound = (node: string): string =>
    new RegExp(`^${node}\\s*\\n(?:[ !].*\\n)*? +bind (\\S+)`, "m").exec(config)?.[1] ??
    DEFAULT_ADDRESS;
  return { vty: bound("line vty"), ctrl: bound("ctrl") };
}

export function openToStrangers({ vty, ctrl }: Consoles): string | undefined {
  return [vty, ctrl].find((address) => !/^(127\.|::1$|localhost$)/.test(address));
}

/** Connects to a console of the daemon with that name. */
export async function dialConsole(
  scope: TestScope,
  name: string,
  { kind, port }: { kind: "vty" | "ctrl"; port: number },
): Promise<Duplex> {
  const consoles = scope.consoles.get(name);
  const host = consoles?.[kind] ?? DEFAULT_ADDRESS;
  return consoles?.tunnel?.(host, port) ?? dial(host, port);
}

export async function dial(host: string, port: number): Promise<Duplex> {
  const socket = connect({ host, port, noDelay: true });
  await once(socket, "connect");
  return socket;
}
