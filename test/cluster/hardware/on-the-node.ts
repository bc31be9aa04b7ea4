// A test file that imports this first starts again on the local cluster's first node: in its network,
// and in a pid namespace of its own, so that all it starts there ends with it.
import assert from "node:assert/strict";
import { ENV, isLocal, LOCAL, VALUES } from "../support/cluster.ts";

export const LAB_NODE = "node-1";
/** The node's own /run/dbus. */
export const BUS_FOLDER = `${LOCAL}/${LAB_NODE}/run/dbus`;

/** The shell stays to reap orphans. */
const INIT = '"$@"; exit $?';

if (!process.env.GSMLAB_ON_THE_NODE) {
  assert.ok(isLocal, "Stand-in devices can be plugged only into the local test cluster.");
  const command = [
    ["nsenter", `--net=/run/netns/gsmlab-${LAB_NODE}`],
    ["unshare", "--pid", "--fork", "--kill-child", "--mount-proc", "sh", "-c", INIT, "init"],
    [process.execPath, ...process.execArgv, ...process.argv.slice(1)],
  ];
  process.execve("/usr/bin/nsenter", command.flat(), {
    ...process.env,
    GSMLAB_ON_THE_NODE: "1",
    GSMLAB_TEST_KUBECONFIG: `${LOCAL}/inside.kubeconfig`,
    GSMLAB_TEST_VALUES: VALUES,
    PATH: `${ENV.PATH}:/usr/sbin`,
  });
}
