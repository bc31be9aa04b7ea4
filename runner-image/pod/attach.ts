// What `gsmlab attach` runs in the pod: it joins its standard streams to the runner's socket.
import { connect } from "node:net";
import { join } from "node:path";
import { ATTACH_SOCKET } from "../../core/cluster/attach.ts";
import { MOUNTS } from "../../core/cluster/runner-protocol.ts";

const runner = connect(join(MOUNTS.work, ATTACH_SOCKET));
runner.on("error", ({ message }) => {
  console.error(`The runner takes no visitors: ${message}`);
  process.exitCode = 1;
});
runner.on("close", () => process.stdin.destroy());
process.stdin.pipe(runner).pipe(process.stdout);
