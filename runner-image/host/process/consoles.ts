// Where a daemon's VTY and CTRL listen, and the way there.
import { once } from "node:events";
import { connect } from "node:net";
import type { Duplex } from "node:stream";
import { ConfigNode } from "../../../gsm/rules/configuration.ts";
import { loopbackFor } from "../builds/templates.ts";
import type { TestScope } from "../scope/test-scope.ts";

const DEFAULT_ADDRESS = "127.0.0.1";

/**
 * The lines that end a daemon's configuration, whatever its template says: its consoles listen on a
 * loopback address, and its VTY asks for the run's password.
 */
export function securingConsoles(scope: TestScope, name: string, config: string): string[] {
  const root = ConfigNode.parse(config.split("\n"));
  const lines = [`password ${scope.run.consolePassword}`, "no enable password"];
  const place = (node: string): string => {
    const asked = root.child(node).text("bind") ?? DEFAULT_ADDRESS;
    if (asked.startsWith("127.")) return asked;
    lines.push(node, ` bind ${loopbackFor(name)}`);
    return loopbackFor(name);
  };
  scope.consoles.set(name, { vty: place("line vty"), ctrl: place("ctrl") });
  return [...lines, "line vty", " login"];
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
