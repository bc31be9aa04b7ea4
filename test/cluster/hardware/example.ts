// examples/hardware-lab in the cluster, set up as docs/lab-setup.md says.
import assert from "node:assert/strict";
import { chmodSync, cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, afterEach } from "node:test";
import { parse } from "yaml";
import { packagePath } from "../../../core/package-files.ts";
import { gsmlab } from "../../support/command.ts";
import { eventually } from "../../support/eventually.ts";
import { folderWith } from "../../support/files.ts";
import { kubectl } from "../support/cluster.ts";
import { Installation, NODES } from "../support/installation.ts";
import { suite } from "../support/tiny-suites.ts";
import { MODEMS } from "./modems.ts";
import { LAB_NODE } from "./on-the-node.ts";

const EXAMPLE = packagePath("examples/hardware-lab");
const GUIDE = readFileSync(packagePath("docs/lab-setup.md"), "utf8");
const VALUES = parse(/## In a cluster\n.*?```yaml\n(.*?)```/s.exec(GUIDE)[1]);

export const SSH_CONFIG = /```\n(HostKeyAlgorithms.*?)```/s.exec(GUIDE)[1];
export const POOL = parse(readFileSync(join(EXAMPLE, "resources.conf"), "utf8"), { merge: true });
export const btsOf = (label) => POOL.bts.find((bts) => bts.label === label);
/** The others need a USB device or a PHY. */
export const WITH_STAND_INS = POOL.bts.map((bts) =>
  ["lime", "octphy"].includes(bts.label) ? { ...bts, disabled: "no stand-in" } : bts,
);

/** In the pod of the test `stays`, once its cell is up. */
export const IS_UP = "/tmp/up";
const UP = `const { bsc } = await lab.startNetwork();
  if (!/RSL State: connected/.test(await bsc.vty("show trx"))) throw new Error("no RSL");`;
const CELL = suite(
  "cell",
  { resources: { ip_address: [{ times: 6 }], bts: [{}] } },
  {
    "up.ts": UP,
    "stays.ts": `${UP} writeFileSync("${IS_UP}", ""); await sleep(3_600_000);`,
    "idle.ts": "",
  },
);

/** The spec of a run on the BTS with that label. */
export const on = (label, test) => ({
  suite: "cell",
  scenarios: [`named@${label}`],
  tests: [`=${test}`],
  trial: "build",
});

/** With the guide's values, and the trial `build` in a folder that both nodes have. */
export async function install(trial) {
  const path = folderWith();
  cpSync(trial, join(path, "build"), { recursive: true });
  for (const folder of [path, join(path, "build")]) chmodSync(folder, 0o755);
  const values = {
    ...VALUES,
    trials: { volume: { hostPath: { path } } },
    operator: { nodeSelector: { "kubernetes.io/hostname": NODES[1] } },
  };
  const lab = await Installation.create("hardware", { values });
  // The next test needs the same addresses.
  afterEach(async () => {
    await lab.kubectl("delete", "testruns", "--all");
    await eventually("the pool to be free", async () => !(await lab.ledger())?.holders.length);
  });
  after(() => lab.remove());
  await lab.apply({ apiVersion: "v1", kind: "ConfigMap", ...CELL });
  return lab;
}

export async function importPool(lab, bts) {
  const folder = folderWith();
  cpSync(EXAMPLE, folder, { recursive: true });
  // Software phones have no place in sysfs.
  const modem = POOL.modem.map((each) => ({ ...each, path: `/${each.label}` }));
  writeFileSync(join(folder, "resources.conf"), JSON.stringify({ ...POOL, bts, modem }));
  const { exitCode, stdout, stderr } = await gsmlab(["import", folder, "--node", LAB_NODE]);
  assert.equal(exitCode, 0, stderr);
  await kubectl(lab.namespace, ["apply", "--filename=-"], stdout);
}

const secret = (name, stringData) => ({
  apiVersion: "v1",
  kind: "Secret",
  metadata: { name },
  stringData,
});
export const sshSecret = (files) => secret(VALUES.runner.sshSecret, files);
export const SIMS = secret("sims", Object.fromEntries(MODEMS.map(({ label, ki }) => [label, ki])));
