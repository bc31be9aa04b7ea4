// A lab host and a device, each in a network namespace, joined by a cable.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { background, processes } from "../../support/background.ts";
import { gsmlab } from "../../support/command.ts";
import { range } from "../../support/core.ts";
import { eventually } from "../../support/eventually.ts";
import { folderWith } from "../../support/files.ts";
import { ip } from "../../support/ip.ts";
import { airOverTheCable, carryTheAir, layCable } from "./cable.ts";
import { standIn } from "./stand-ins/programs.ts";

export const DEVICE = "10.9.0.200";
/** On the lab host, for a BTS that runs there. */
export const LOCAL = "10.9.0.7";
export const ARFCN = 600;

// A test file that imports this starts again in namespaces of its own, and all that it starts
// ends with it. The shell is there to reap orphans.
if (!process.env.GSMLAB_RIG) {
  const namespaces = [
    // Not uid 0: tcpdump would try to change to a user that the namespace does not have.
    "--map-user=1000",
    "--map-group=1000",
    "--keep-caps",
    "--net",
    "--pid",
    "--fork",
    "--kill-child",
    "--mount-proc",
  ];
  const self = [process.execPath, ...process.execArgv, ...process.argv.slice(1)];
  const env = { ...process.env, GSMLAB_RIG: "1", PATH: `${process.env.PATH}:/usr/sbin` };
  const command = ["unshare", ...namespaces, "sh", "-c", '"$@"; exit $?', "init", ...self];
  process.execve("/usr/bin/unshare", command, env);
}

export const ON_DEVICE = await layCable({
  near: range(10, (n) => `10.9.0.${n + 1}`),
  far: [DEVICE],
});
await ip(["route add 224.0.0.0/4 dev lo"]);

export const SSH_HOST = { address: DEVICE, enter: ON_DEVICE };
export const AIR_OVER_THE_CABLE = airOverTheCable(ARFCN);
export const bridgeTheAir = () => carryTheAir({ arfcn: ARFCN, near: "10.9.0.1", far: DEVICE });

const SUITES = {
  "suites/cell/suite.conf": "resources: {ip_address: [{times: 6}], bts: [{}]}",
  "suites/cell/up.ts": `
    import { test } from "gsmlab";
    export default test(async ({ lab, kpi }) => {
      const network = await lab.startNetwork();
      kpi("show", (await network.bsc.vty("show bts", "show trx", "show timeslot")).join("\\n"));
    });`,
  "suites/packets/suite.conf":
    "resources: {ip_address: [{times: 8}], bts: [{}], modem: [{features: [gprs]}]}",
  "suites/cell/stays.ts": `
    import { test } from "gsmlab";
    export default test(async ({ lab, step }) => {
      await lab.startNetwork();
      await step("on the air", () => new Promise(() => {}));
    });`,
};

/** Runs gsmlab on a lab with this one BTS. `ended` adds the run's result and folder. */
export function runWith(bts, args, { files = {}, env = {} } = {}) {
  const pool = {
    ip_address: [1, 2, 3, 4, 5, 6, 9, 10].map((n) => ({ addr: `10.9.0.${n}` })),
    bts: [{ label: "device", ipa_unit_id: 7, band: "GSM-1800", ...bts }],
    arfcn: range(3, (n) => ({ arfcn: ARFCN + 2 * n, band: "GSM-1800" })),
    modem: range(2, (n) => ({
      type: "virtual",
      imsi: `90170000000000${n}`,
      features: ["sms", "gprs"],
    })),
  };
  const cwd = folderWith({
    "paths.conf": "state_dir: state",
    "resources.conf": JSON.stringify(pool),
    ...SUITES,
    ...files,
  });
  const command = gsmlab(["run", "-c", ".", ...args], { cwd, env });
  let output = "";
  command.stdout.on("data", (chunk) => (output += chunk));
  const ended = async () => {
    const { all } = await command;
    const last = join(cwd, "gsmlab-runs/last_run");
    const folder = join(last, readdirSync(last).sort().at(-1));
    const read = (path) => readFileSync(join(folder, path), "utf8");
    return { ...JSON.parse(read("result.json")), all, read, folder };
  };
  const prints = (text) =>
    eventually(
      () => `"${text}" in ${output}`,
      () => output.includes(text) || assert.equal(command.exitCode, null, output),
    );
  return { command, ended, prints };
}

/** A transceiver that runs until the test ends. */
export async function startExternal(t, address, prefix = []) {
  const config = `bind-ip ${address}\nremote-ip ${LOCAL}\nbase-port 5700\nchan 0\n`;
  const path = join(folderWith({ "trx.cfg": config }), "trx.cfg");
  const external = background([...prefix, process.execPath, standIn("transceiver.ts"), "-C", path]);
  t.after(() => processes(/transceiver\.ts/).forEach((pid) => process.kill(Number(pid))));
  await external.prints("active");
  return external;
}
