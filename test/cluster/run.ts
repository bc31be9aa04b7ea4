// Runs a command against a test cluster: the one named by $GSMLAB_TEST_KUBECONFIG, else the local
// one. A local cluster that had to be started is removed again.
// Usage: run.ts test [FILE...] | run.ts node SCRIPT...
import { existsSync } from "node:fs";
import { execa } from "execa";
import { packagePath } from "../../core/package-files.ts";
import { IS_LONG } from "../support/long.ts";
import { ONLY_LONG } from "./support/only-long.ts";
import { helm, isLocal, KUBECONFIG, MAIN_NAMESPACE, nodes, VALUES } from "./support/cluster.ts";

const options = { stdio: "inherit", cwd: packagePath() } as const;
const interrupt = new AbortController();
const untilInterrupted = { ...options, cancelSignal: interrupt.signal };
const script = (name: string) => packagePath("test/cluster/local", name);
const node = async (...args: string[]) =>
  !(await execa(process.execPath, args, { ...untilInterrupted, reject: false })).failed;
const tests = (concurrency: number, ...files: string[]) =>
  node("--test", "--test-reporter=spec", `--test-concurrency=${concurrency}`, ...files);

async function installMainRelease() {
  const [, labNode] = await nodes();
  const virtualLab = `virtualLab.enabled=true,virtualLab.node=${labNode},runner.packetData=true`;
  await helm(
    MAIN_NAMESPACE,
    "upgrade",
    "--install",
    "gsmlab",
    packagePath("charts/gsmlab"),
    "--create-namespace",
    "--wait",
    "--values",
    VALUES,
    "--set",
    virtualLab,
  );
}

async function run([command, ...args]: string[]): Promise<boolean> {
  if (command === "node") return node(...args);
  if (args.length > 0) return tests(1, ...args);
  const files = IS_LONG ? "*.test.ts" : `!(${ONLY_LONG.join("|")}).test.ts`;
  const shared = await tests(4, `test/cluster/shared/${files}`);
  // These break a node, the API server or the main release, which the others need.
  const firstDay = isLocal && IS_LONG ? ["test/cluster/hardware/first-day.test.ts"] : [];
  return (await tests(1, `test/cluster/exclusive/${files}`, ...firstDay)) && shared;
}

// This process stays, to take the cluster down.
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => interrupt.abort());
const mustRemove = isLocal && !existsSync(KUBECONFIG);
try {
  await (isLocal ? execa(script("up"), untilInterrupted) : installMainRelease());
  process.exitCode = (await run(process.argv.slice(2))) ? 0 : 1;
} finally {
  if (mustRemove) await execa(script("down"), options);
}
