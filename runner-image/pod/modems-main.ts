// The process of a run's pod on a node that has only modems of it: takes the Lease, serves the
// runner, and switches the modems off. If it dies, the kubelet starts it again for that last step.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { MODEM_BRIEF_FILE, modemBriefSchema } from "../../core/cluster/modem-link.ts";
import { BUS_IN_POD, MOUNTS, TERMINATION_LOG } from "../../core/cluster/runner-protocol.ts";
import { GrantedModems } from "../phones/remote/granted-modems.ts";
import { ModemServer } from "../phones/remote/modem-server.ts";
import { holdLease } from "./lease.ts";

const HAS_LIVED = join(MOUNTS.work, "has-lived");

const brief = modemBriefSchema.parse(
  JSON.parse(readFileSync(join(MOUNTS.run, MODEM_BRIEF_FILE), "utf8")),
);
const hasDied = existsSync(HAS_LIVED);
writeFileSync(HAS_LIVED, "");
const modems = new GrantedModems(brief.modems, BUS_IN_POD);
const server = new ModemServer(brief.link, modems, () => stop(""));
let state: "starting" | "serving" | "stopping" = "starting";

/** `trouble` follows the pod's name in a sentence. It is empty if the runner has let go. */
function exit(trouble: string): never {
  writeFileSync(TERMINATION_LOG, trouble);
  process.exit(0);
}

function stop(trouble: string): void {
  // Without the Lease, the modems may be another run's.
  if (state === "starting") exit(trouble);
  if (state === "stopping") return;
  state = "stopping";
  server.close();
  void modems
    .switchOff()
    .catch((error: Error) => console.error(`Cannot switch the modems off: ${error.message}`))
    .then(() => exit(trouble));
}

process.on("SIGTERM", () => stop("was told to stop"));
const host = process.env.POD_IP ?? "";
const address = hasDied ? undefined : JSON.stringify({ host, port: await server.listen(host) });
await holdLease(
  brief.link.lease,
  {
    onLost: (reason) => stop(`lost its lease: ${reason}`),
    // Its death would leave the modems on, as after a frozen node thaws. Switching off has a time
    // limit of its own, and the node gets no other run while this pod is there.
    onEnd: () => undefined,
  },
  address,
).catch((error: Error) => exit(`did not get its lease: ${error.message}`));
state = "serving";
if (hasDied) stop("died");
