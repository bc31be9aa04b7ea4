// Runs a command against a test cluster: the one named by $GSMLAB_TEST_KUBECONFIG, else the local
// one. A local cluster that had to be started is removed again.
// Usage: run.ts test [FILE...] | run.ts node SCRIPT...
import { existsSync } from "node:fs";
import { execa } from "execa";
import { packagePath } from "../../core/package-files.ts";
import { helm, isLocal, KUBECONFIG, MAIN_NAMESPACE, nodes, VALUES } from "./support/cluster.ts";

const options = { stdio: "inherit", cwd: packagePath() } as const;
const local = (script: string) => execa(packagePath("test/cluster/local", script), options);
const node = async (...args: string[]) =>
  !(await execa(process.execPath, args, { ...options, reject: false })).failed;
const tests = (concurrency: number, ...files: string[]) =>
  node("--test", "--test-reporter=spec", `--test-concurrency=${concurrency}`, ...files);

async function installMainRelease() {
  const [, labNode] = await nodes();
  const virtualLab = `virtualLab.enabled=true,virtualLab.node=${labNode}`;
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
  const shared = await tests(4, "test/cluster/shared/*.test.ts");
  // These break a node, the API server or the main release, which the others need.
  return (await tests(1, "test/cluster/exclusive/*.test.ts")) && shared;
}

// Ctrl-C reaches the children by itself. This process stays, to take the cluster down.
process.on("SIGINT", () => {});
const mustRemove = isLocal && !existsSync(KUBECONFIG);
try {
  await (isLocal ? local("up") : installMainRelease());
  process.exitCode = (await run(process.argv.slice(2))) ? 0 : 1;
} finally {
  if (mustRemove) await local("down");
}
