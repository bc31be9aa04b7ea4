// xdg-dbus-proxy shows one client a bus that has only some modems.
import { spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { connect, type Socket } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { PHONE_SERVICE } from "../../../core/virtual-link/phone-service.ts";
import { SERVICE } from "../ofono/ofono.ts";

/** The proxy lasts as long as the connection. */
export async function connectFiltered(dbusAddress: string, paths: string[]): Promise<Socket> {
  const socket = join(tmpdir(), `bus-${randomUUID()}`);
  const rules = [SERVICE, PHONE_SERVICE].flatMap((name) => [
    `--see=${name}`,
    ...paths.flatMap((path) => [`--call=${name}=*@${path}/*`, `--broadcast=${name}=*@${path}/*`]),
  ]);
  // It tells nothing of other modems but their paths.
  rules.push(`--broadcast=${SERVICE}=${SERVICE}.Manager.ModemRemoved@/`);
  // It writes to that descriptor once it listens, and ends when that is closed.
  const proxy = spawn("xdg-dbus-proxy", ["--fd=1", dbusAddress, socket, "--filter", ...rules]);
  const complaint = text(proxy.stderr);
  await Promise.race([
    once(proxy.stdout, "data"),
    once(proxy, "close").then(async () =>
      Promise.reject(new Error(`xdg-dbus-proxy: ${await complaint}`)),
    ),
  ]);
  const bus = connect(socket).on("close", () => proxy.stdout.destroy());
  await once(bus, "connect");
  return bus;
}
