// A lab host and a device, each in a network namespace, joined by a cable.
import assert from "node:assert/strict";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { execa } from "execa";
import { AIR_ADDRESS, GSMTAP_PORT, SPECTRA, uplinkPort } from "../../../core/virtual-link/air.ts";
import { gsmlab } from "../../support/command.ts";
import { range } from "../../support/core.ts";
import { eventually } from "../../support/eventually.ts";
import { folderWith } from "../../support/files.ts";
import { ip } from "../../support/ip.ts";

export const DEVICE = "10.9.0.200";
/** On the lab host, for a BTS that runs there. */
export const LOCAL = "10.9.0.7";
export const ARFCN = 600;
export const standIn = (name) => join(import.meta.dirname, "stand-ins", name);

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

/** Starts a program that runs until the test file ends, and collects what it prints. */
export function background([program, ...args]) {
  const child = execa(program, args, { all: true, buffer: false, reject: false, stdin: "ignore" });
  const lines = [];
  createInterface({ input: child.all }).on("line", (line) => lines.push(line));
  for (const handle of [child, child.stdout, child.stderr]) handle.unref();
  const prints = (text) =>
    eventually(
      () => `${program} to print "${text}", after:\n${lines.join("\n")}`,
      () => lines.some((line) => line.includes(text)),
    );
  return { pid: child.pid, lines, prints };
}

const device = background(["unshare", "--net", "sh", "-c", "echo ready; exec sleep infinity"]);
await device.prints("ready");
export const ON_DEVICE = ["nsenter", "--net", "--target", String(device.pid)];

await ip([
  "link set lo up",
  "route add 224.0.0.0/4 dev lo",
  `link add cable type veth peer name cable netns ${device.pid}`,
  ...range(10, (n) => `address add 10.9.0.${n + 1}/24 dev cable`),
  "link set cable up",
]);
await ip(
  [
    "link set lo up",
    `address add ${DEVICE}/24 dev cable`,
    "link set cable up",
    "route add 224.0.0.0/4 dev cable",
  ],
  ON_DEVICE,
);

export const setCable = (state) => ip([`link set cable ${state}`]);

/** The `phy` settings with which osmo-bts-virtual on the device reaches the phones on the host. */
export const AIR_OVER_THE_CABLE = [
  "net-device cable",
  `ms-multicast-group ${SPECTRA.main.downlinkGroup}`,
  `ms-udp-port ${GSMTAP_PORT}`,
  "bts-multicast-group 224.0.0.1",
  `bts-udp-port ${uplinkPort(SPECTRA.main, ARFCN)}`,
].map((line) => ` virtual-um ${line}`);

export async function bridgeTheAir() {
  const port = uplinkPort(SPECTRA.main, ARFCN);
  const [air, cable] = [createSocket("udp4").unref(), createSocket("udp4").unref()];
  await once(air.bind(port, AIR_ADDRESS), "listening");
  // Once any socket has joined the group on the cable, the phones' socket hears it too.
  air.addMembership(SPECTRA.main.downlinkGroup, "10.9.0.1");
  air.on("message", (burst) => cable.send(burst, port, DEVICE, () => {}));
}

/** The ids of the processes whose command line matches. */
export function processes(pattern) {
  const commandOf = (pid) => {
    try {
      return readFileSync(`/proc/${pid}/cmdline`, "utf8").replaceAll("\0", " ");
    } catch {
      return "";
    }
  };
  return readdirSync("/proc").filter((pid) => /^\d+$/.test(pid) && pattern.test(commandOf(pid)));
}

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
