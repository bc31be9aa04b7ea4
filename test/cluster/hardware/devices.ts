// Stand-ins for the example lab's base stations, at their addresses on a cable from the node.
import { appendFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { airOverTheCable, carryTheAir, layCable } from "../../lab/hardware/cable.ts";
import { newKey, startSshd } from "../../lab/hardware/sshd.ts";
import {
  DSP,
  nanoBtsConfig,
  onBoardProgram,
  packageOf,
  standIn,
  SYSMO_FILES,
  TRANSCEIVER_PROGRAM,
} from "../../lab/hardware/stand-ins/programs.ts";
import { background, processes } from "../../support/background.ts";
import { folderWith } from "../../support/files.ts";
import { trialWith } from "../../support/trial.ts";
import { btsOf, POOL } from "./example.ts";

/** All that a dropbear before 2020.79 offers with an RSA key. Debian's cannot be held to that. */
const ONLY_SSH_RSA = ["HostKeyAlgorithms=ssh-rsa"];
/** The pool has addresses for one run at a time, so each gets the first. */
const [{ arfcn }] = POOL.arfcn;

const program = onBoardProgram(airOverTheCable(arfcn));
export const TRIAL = trialWith({
  ...packageOf("osmo-bts-sysmo", program),
  ...packageOf("osmo-bts-oc2g", program),
  ...packageOf("osmo-trx", TRANSCEIVER_PROGRAM, "osmo-trx-uhd"),
});

export async function startDevices() {
  const [sysmo, oc2g, usrp] = ["sysmo", "oc2g", "usrp"].map(btsOf);
  const [nano] = btsOf("nano").trx_list;
  const { trx_ip, remote_user } = usrp.osmo_trx;
  const near = [...POOL.ip_address, usrp].map(({ addr }) => addr);
  const far = [sysmo.addr, oc2g.addr, trx_ip, nano.addr, nano.power_supply.device];
  const enter = await layCable({ near, far });
  await carryTheAir({ arfcn, near: near[0], far: sysmo.addr });

  const folder = folderWith({ "bts.cfg": nanoBtsConfig("PCS1900") });
  const firmware = [standIn("nanobts.ts"), nano.addr, "bts.cfg", nano.power_supply.device];
  const nanoBts = background([...enter, "env", "--chdir", folder, process.execPath, ...firmware]);
  const at = (address) => ({ address, enter });
  const [publicKey, ...hosts] = await Promise.all([
    newKey(join(folder, "id"), "rsa"),
    startSshd(at(sysmo.addr), "root", SYSMO_FILES, { dropbear: true, keyType: "rsa" }),
    startSshd(at(oc2g.addr), "root", { [DSP]: "" }, { keyType: "rsa", settings: ONLY_SSH_RSA }),
    startSshd(at(trx_ip), remote_user),
  ]);
  for (const { root } of hosts) appendFileSync(join(root, "home/.ssh/authorized_keys"), publicKey);
  await nanoBts.prints("listening");
  return {
    ssh: {
      id: readFileSync(join(folder, "id"), "utf8"),
      known_hosts: hosts.map(({ knownHost }) => knownHost).join(""),
    },
    nanoBts,
    /** What transmits now. A sysmoBTS's DSP does until its firmware is loaded again. */
    onTheAir: () => [
      ...processes(/^osmo-bts-virtual |transceiver\.ts/).map(() => "a program"),
      ...(readFileSync(join(hosts[0].root, DSP), "utf8") === "in use" ? ["the DSP"] : []),
    ],
  };
}
