// The example lab's modems: software phones behind an ofono on the node's stock system bus.
import { mkdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { after } from "node:test";
import { execa } from "execa";
import { packagePath } from "../../../core/package-files.ts";
import { busAddress } from "../../../virtual-lab/services/message-bus.ts";
import { startVirtualLab } from "../../../virtual-lab/virtual-lab.ts";
import { background } from "../../support/background.ts";
import { folderWith } from "../../support/files.ts";
import { BUS_FOLDER } from "./on-the-node.ts";

const POLICY = packagePath("examples/node/gsmlab-dbus-policy.conf");

/** The bus has an /etc of its own, so that the machine's gets no account and no policy. */
const WITH_OWN_ETC = `set -e
  mount -t tmpfs tmpfs /var/log
  mkdir /var/log/etc /var/log/work
  mount -t overlay -o lowerdir=/etc,upperdir=/var/log/etc,workdir=/var/log/work overlay /etc
  exec "$@"`;

export const MODEMS = ["left", "right"].map((label, n) => ({
  label,
  path: `/${label}`,
  imsi: `00101000000000${n}`,
  ki: `${n}15b5ce8b199b49faa5f0a2ee238a6bc`,
  auth_algo: "comp128v1",
  ciphers: ["a5_0", "a5_1", "a5_3"],
  features: ["sms", "voice", "ussd", "gprs"],
}));

export async function startModems() {
  const ofonoBus = busAddress(BUS_FOLDER);
  mkdirSync(BUS_FOLDER, { recursive: true });
  const flags = ["--nofork", "--nopidfile", "--nosyslog", "--print-address"];
  const daemon = ["dbus-daemon", "--system", `--address=${ofonoBus}`, ...flags];
  const bus = background(["unshare", "--mount", "sh", "-c", WITH_OWN_ETC, "-", ...daemon]);
  await bus.prints(",guid=");
  const socketDir = folderWith();
  const stateDir = join(socketDir, "state");
  const phones = await startVirtualLab({ modems: MODEMS, socketDir, stateDir, ofonoBus });
  after(async () => {
    await phones.stop();
    rmSync(join(BUS_FOLDER, "system_bus_socket"));
  });
  const asAdmin = (...command) => execa("nsenter", ["--mount", `--target=${bus.pid}`, ...command]);
  const reload = ["--print-reply", "--dest=org.freedesktop.DBus", "/"];
  return {
    /** Only a modem's stand-in firmware may ask the phones themselves. */
    firmwareBus: phones.dbusAddress,
    /** As the policy's comment says. */
    addUser: () => asAdmin("sh", "-c", /useradd .*/.exec(readFileSync(POLICY, "utf8"))[0]),
    async installPolicy() {
      await asAdmin("cp", POLICY, "/etc/dbus-1/system.d/");
      await execa`dbus-send --bus=${ofonoBus} ${reload} org.freedesktop.DBus.ReloadConfig`;
    },
  };
}
