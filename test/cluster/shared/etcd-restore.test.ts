// A control plane of its own, with no nodes, so that its etcd can be put back in time.
import assert from "node:assert/strict";
import { generateKeyPairSync } from "node:crypto";
import { cpSync, rmSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { execa } from "execa";
import { parseAllDocuments } from "yaml";
import { packagePath } from "../../../core/package-files.ts";
import { eventually } from "../../support/eventually.ts";
import { folderWith } from "../../support/files.ts";
import { ENV, helm, LOCAL_ONLY } from "../support/cluster.ts";
import { settingsIn } from "../support/installation.ts";
import { freePort, startProgram } from "../support/programs.ts";

test("an operator that sees etcd go back in time exits, to start afresh", LOCAL_ONLY, async (t) => {
  const port = await freePort();
  const { privateKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
  const cluster = { server: `https://127.0.0.1:${port}`, "insecure-skip-tls-verify": true };
  const cwd = folderWith({
    "sa.key": privateKey.export({ type: "sec1", format: "pem" }),
    tokens: "secret,admin,admin,system:masters\n",
    kubeconfig: JSON.stringify({
      "current-context": "own",
      clusters: [{ name: "own", cluster }],
      users: [{ name: "own", user: { token: "secret" } }],
      contexts: [{ name: "own", context: { cluster: "own", user: "own", namespace: "default" } }],
    }),
  });
  const env = { ...ENV, KUBECONFIG: join(cwd, "kubeconfig") };
  const start = (command: string[], more = {}) => {
    const child = startProgram(command, { cwd, env: { ...env, ...more } });
    t.after(() => (child.kill("SIGKILL"), child));
    return child;
  };
  const kubectl = (args: string, input = "") =>
    execa("kubectl", args.split(" "), { env, input, reject: false });

  const startEtcd = () =>
    start([
      "etcd",
      "--data-dir=data",
      "--listen-client-urls=unix://etcd:0",
      "--advertise-client-urls=unix://etcd:0",
      "--listen-peer-urls=unix://peer:0",
    ]);
  const startApiServer = async () => {
    const server = start([
      "kube-apiserver",
      "--etcd-servers=unix://etcd:0",
      "--bind-address=127.0.0.1",
      "--advertise-address=127.0.0.1",
      `--secure-port=${port}`,
      "--endpoint-reconciler-type=none",
      "--service-cluster-ip-range=127.99.0.0/24",
      "--cert-dir=certs",
      "--token-auth-file=tokens",
      "--service-account-key-file=sa.key",
      "--service-account-signing-key-file=sa.key",
      "--service-account-issuer=test",
    ]);
    await eventually("its API server", async () => !(await kubectl("get --raw /readyz")).failed);
    return { server };
  };

  const etcd = startEtcd();
  const { server } = await startApiServer();
  const manifests = await helm("default", "template", packagePath("charts/gsmlab"));
  assert.equal((await kubectl("apply -f -", manifests)).stderr, "");
  etcd.kill("SIGSTOP");
  cpSync(join(cwd, "data"), join(cwd, "backup"), { recursive: true });
  etcd.kill("SIGCONT");

  const settings = settingsIn(parseAllDocuments(manifests).map((each) => each.toJS()));
  const own = { listen: { host: "127.0.0.1", port: 0 }, artifactsFolder: cwd };
  const GSMLAB_SETTINGS = JSON.stringify({
    ...settings,
    operator: { ...settings.operator, ...own },
  });
  const operator = start([process.execPath, packagePath("operator/main.ts")], { GSMLAB_SETTINGS });
  await eventually("a ledger", async () => !(await kubectl("get configmap gsmlab-ledger")).failed);

  for (const child of [server, etcd]) await (child.kill("SIGKILL"), child);
  rmSync(join(cwd, "data"), { recursive: true });
  cpSync(join(cwd, "backup"), join(cwd, "data"), { recursive: true });
  startEtcd();
  await startApiServer();
  let result;
  void operator.then((ended) => (result = ended));
  await eventually("the operator to exit", () => result);
  assert.match(result.all, /the cluster has gone back in time/);
  assert.equal(result.exitCode, 1);
});
