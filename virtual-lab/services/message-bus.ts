import { mkdir, rm, writeFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import { PHONE_SERVICE } from "../../core/virtual-link/phone-service.ts";
import { type Service, startService } from "./service.ts";

const SOCKET = "system_bus_socket";
/** For a program that works in the socket's folder, whose path may be too long for a socket's. */
export const BUS_HERE = `unix:path=${SOCKET}`;

export function busAddress(socketDir: string): string {
  const escape = (byte: number): string => `%${byte.toString(16).padStart(2, "0")}`;
  const path = join(socketDir, SOCKET).replace(/[^\w/.-]+/g, (text) =>
    Array.from(Buffer.from(text), escape).join(""),
  );
  return `unix:path=${path}`;
}

/** A private D-Bus. Whoever can reach its socket may use it, whatever their uid. */
export async function startMessageBus(
  folders: { socketDir: string; stateDir: string },
  log: (line: string) => void,
): Promise<Service> {
  const config = resolve(folders.stateDir, "bus.conf");
  await mkdir(folders.socketDir, { recursive: true });
  await rm(join(folders.socketDir, SOCKET), { force: true });
  await writeFile(
    config,
    `<busconfig>
  <listen>${BUS_HERE}</listen>
  <auth>EXTERNAL</auth>
  <limit name="max_replies_per_connection">10000</limit>
  <policy context="default">
    <allow user="*"/>
    <allow own="org.ofono"/>
    <allow own="${PHONE_SERVICE}"/>
    <allow send_destination="*"/>
    <allow receive_sender="*"/>
  </policy>
</busconfig>
`,
  );
  const command = [
    "dbus-daemon",
    `--config-file=${config}`,
    "--nofork",
    "--nosyslog",
    "--print-address",
  ];
  return startService({
    name: "dbus-daemon",
    command,
    cwd: folders.socketDir,
    readyLine: /^unix:/,
    log,
  });
}
