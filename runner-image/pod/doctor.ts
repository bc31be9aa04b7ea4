// The process of a pod for `gsmlab doctor --cluster`. Its last line of output has the findings.
import { existsSync, readdirSync } from "node:fs";
import { readPoolFolder } from "../../core/cluster/config-maps.ts";
import {
  fault,
  ok,
  SCOPE_VARIABLE,
  scopeSchema,
  warning,
  type Finding,
} from "../../core/cluster/doctor.ts";
import { BUS_IN_POD, MOUNTS, RUNNER_UID } from "../../core/cluster/runner-protocol.ts";
import { entriesInUse, inventoryOf } from "../../core/planning/run-plan/inventory.ts";
import { withDeadline } from "../../core/waiting/deadline.ts";
import { examine } from "../doctor/examine.ts";
import { asError } from "../host/errors.ts";
import { dial } from "../host/process/consoles.ts";

const CONNECT_MS = 5000;

/** Runners are on the node's network, from which some clusters reach no Service. */
async function checkService(name: string, host: string, port: number): Promise<Finding> {
  try {
    const wait = { what: "a connection", timeoutMs: CONNECT_MS };
    (await withDeadline(dial(host, port), wait)).destroy();
    return ok(`the way to ${name}`);
  } catch (error) {
    return fault(
      `${name} cannot be reached at ${host}:${port}: ${asError(error).message}`,
      "let the node's own network reach that Service: see its firewall, kube-proxy and any NetworkPolicy",
    );
  }
}

function checkTrials(): Finding[] {
  if (!existsSync(MOUNTS.trials)) return [];
  try {
    readdirSync(MOUNTS.trials);
    return [ok("the trial volume")];
  } catch (error) {
    return [fault(asError(error).message, `let uid ${RUNNER_UID} read the chart's trials.volume`)];
  }
}

function checkSctp(): Finding {
  if (existsSync("/proc/net/sctp")) return ok("SCTP");
  const text = "the kernel has no SCTP loaded, so the A interface may use a stand-in";
  return warning(text, "on the node: modprobe sctp");
}

const { node, ids, operatorUrl } = scopeSchema.parse(JSON.parse(process.env[SCOPE_VARIABLE] ?? ""));
const lab = readPoolFolder(MOUNTS.run, node);
const entries = entriesInUse(lab, node).filter(({ id }) => ids.includes(id));
const site = { inPod: true, dbusAddress: BUS_IN_POD, secretsDir: MOUNTS.secrets };
const { hostname, port } = new URL(operatorUrl);
const { KUBERNETES_SERVICE_HOST: apiHost = "", KUBERNETES_SERVICE_PORT: apiPort } = process.env;
const findings = await Promise.all([
  examine(site, inventoryOf(lab, entries)),
  checkService("the API server", apiHost, Number(apiPort)),
  checkService("the operator", hostname.replace(/[[\]]/g, ""), Number(port)),
]);
const all = [...findings.flat(), ...checkTrials(), checkSctp()];
// A connection that is still being tried would keep the process.
process.stdout.write(`${JSON.stringify(all)}\n`, () => process.exit(0));
