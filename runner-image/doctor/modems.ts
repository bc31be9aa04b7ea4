// Checks that the pool's modems are on the bus.
import { fault, ok, type Finding } from "../../core/cluster/doctor.ts";
import { RUNNER_UID } from "../../core/cluster/runner-protocol.ts";
import type { Inventory } from "../../core/planning/run-plan/inventory.ts";
import { asError } from "../host/errors.ts";
import { Bus } from "../phones/ofono/bus.ts";
import { objectList } from "../phones/ofono/ofono.ts";
import type { Site } from "./site.ts";

const GET_MODEMS = {
  destination: "org.ofono",
  path: "/",
  interface: "org.ofono.Manager",
  member: "GetModems",
};
const POLICY = "examples/node/gsmlab-dbus-policy.conf";
const START_DBUS = "apt-get install dbus, and systemctl start dbus";
const START_OFONO = "apt-get install ofono, and systemctl enable --now ofono";
const RESTART_VIRTUAL_LAB =
  "set the chart's virtualLab.enabled and virtualLab.node, and after a change to the pool: " +
  "kubectl delete pod -l app.kubernetes.io/component=virtual-lab";

/** By what has gone wrong. The first that fits counts. */
const ON_A_HOST: [RegExp, string][] = [
  [/^Cannot reach/, START_DBUS],
  [/^D-Bus policy/, `admit this user as ${POLICY} does`],
  [/./, START_OFONO],
];
const IN_A_POD: [RegExp, string][] = [
  [/ENOENT|ECONNREFUSED/, `on the node, ${START_DBUS}; or set the chart's runner.dbusFolder`],
  [/AppArmor/, "set the chart's runner.appArmorProfile to { type: Unconfined }"],
  [/EACCES|SELinux/, "set the chart's runner.seLinuxOptions to { type: spc_t }"],
  // The bus hangs up on a uid that has no account.
  [
    /^Cannot reach|was lost/,
    `on the node: useradd -r -u ${RUNNER_UID} -s /usr/sbin/nologin gsmlab`,
  ],
  [/^D-Bus policy/, `install ${POLICY} on the node, as its comment says`],
  [/./, `on the node, ${START_OFONO}`],
];

/** A pod has either real modems or virtual ones. On a host, each run starts its virtual ones. */
export async function checkModems(site: Site, { modem }: Inventory): Promise<Finding[]> {
  const modems = modem.filter(({ virtual }) => site.inPod || !virtual);
  if (modems.length === 0) return [];
  const areVirtual = modems.some(({ virtual }) => virtual);
  let paths: string[];
  try {
    paths = await pathsOnBus(site);
  } catch (error) {
    const { message } = asError(error);
    const [, remedy = ""] =
      (site.inPod ? IN_A_POD : ON_A_HOST).find(([symptom]) => symptom.test(message)) ?? [];
    const text = message.startsWith("Cannot") ? message : `ofono does not answer: ${message}`;
    return [fault(text, areVirtual ? RESTART_VIRTUAL_LAB : remedy)];
  }
  if (areVirtual) {
    const missing = modems.filter(({ path }) => !paths.includes(path)).length;
    const text = `the virtual lab lacks ${missing} of the pool's ${modems.length} software phones`;
    return [missing > 0 ? fault(text, RESTART_VIRTUAL_LAB) : ok("the virtual lab's phones")];
  }
  const remedy = `plug it in, or set its path to one of: ${paths.join(", ") || "none"}`;
  const findings = modems.map(({ label, path }) =>
    paths.includes(path) ? ok(`modem ${label}`) : fault(`ofono has no ${path} (${label})`, remedy),
  );
  return [ok("ofono on D-Bus"), ...findings];
}

async function pathsOnBus({ dbusAddress }: Site): Promise<string[]> {
  const bus = await Bus.open(dbusAddress);
  try {
    const [offered] = objectList.parse(await bus.call(GET_MODEMS));
    return offered.flatMap(([path, { SystemPath }]) => [path, SystemPath ?? []].flat()).map(String);
  } finally {
    bus.close();
  }
}
