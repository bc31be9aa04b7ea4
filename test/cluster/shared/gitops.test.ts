// A lab's files on their way into the cluster: by kustomize, and by `gsmlab import`.
import assert from "node:assert/strict";
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { execa } from "execa";
import { parse } from "yaml";
import { packagePath } from "../../../core/package-files.ts";
import { KINDS } from "../../../operator/kube/kinds.ts";
import { eventually } from "../../support/eventually.ts";
import { folderWith } from "../../support/files.ts";
import { kubectl } from "../support/cluster.ts";
import { Installation, NODES } from "../support/installation.ts";
import { on } from "../support/tiny-suites.ts";

const lab = await Installation.create("gitops");
after(() => lab.remove());

const KI = "00112233445566778899aabbccddeeff";

function toLua(value): string {
  if (typeof value !== "object")
    return typeof value === "string" ? `[==[${value}]==]` : String(value);
  const key = (name: string) => (Array.isArray(value) ? "" : `[ ${toLua(name)} ] = `);
  return `{${Object.entries(value)
    .map(([name, each]) => key(name) + toLua(each))
    .join(", ")}}`;
}

/** Runs the script as Argo CD does: in Lua 5.1, with `obj` and without the string library. */
async function argoHealth(object) {
  const { data } = parse(
    readFileSync(packagePath("examples/gitops/argocd/argocd-cm.yaml"), "utf8"),
  );
  const script = data[`resource.customizations.health.gsmlab.dev_${object.kind}`];
  const input = `print(setfenv(loadstring(${toLua(script)}), { obj = ${toLua(object)}, ipairs = ipairs })().status)`;
  return (await execa("lua5.1", ["-"], { input })).stdout;
}

test("the Argo CD script reads the health of real runs", async () => {
  await lab.addDevices("a");
  const created = await lab.submit("passes", on("a", "pass"));
  await lab.submit("errs", { suite: "nope" });
  const passed = await lab.ends("passes", "Passed");
  assert.equal(await argoHealth(created), "Progressing");
  assert.equal(await argoHealth(lab.history.states(passed).at(-2)), "Progressing");
  assert.equal(await argoHealth(passed), "Healthy");
  assert.equal(await argoHealth(await lab.ends("errs", "Errored")), "Degraded");
});

test("the example lab applies, and applying it again changes and starts nothing", async () => {
  const folder = folderWith();
  cpSync(packagePath("examples/gitops/lab"), folder, { recursive: true });
  const file = join(folder, "kustomization.yaml");
  const text = readFileSync(file, "utf8").replace(
    "namespace: gsmlab",
    `namespace: ${lab.namespace}`,
  );
  // Its node is absent, so the runs show that they fit and then wait.
  writeFileSync(file, text.replace("# literals", "literals"));
  await lab.kubectl("apply", "-k", folder);
  const [, slot] = /^Slot (\S+)/.exec((await lab.gsmlab("trigger", "nightly")).stdout);
  for (const index of [1, 2])
    await lab.waiting(`nightly-${slot}-${index}`, /node lab-1 is not in the cluster/);
  await lab.kubectl("wait", "--for=condition=Ready", "testschedule/nightly");

  const before = await lab.api.get(KINDS.testSchedule, "nightly");
  assert.match(await lab.kubectl("apply", "-k", folder), /^(\S+ unchanged\n?){3}$/);
  assert.deepEqual(await lab.api.get(KINDS.testSchedule, "nightly"), before);
  assert.equal(await argoHealth(before), "Healthy");
  await lab.api.patch(KINDS.testSchedule, "nightly", { spec: { suspend: true } });
  await eventually(
    "Suspended",
    async () =>
      (await argoHealth(await lab.api.get(KINDS.testSchedule, "nightly"))) === "Suspended",
  );
  await lab.api.delete(KINDS.testSchedule, "nightly");
});

test("an imported lab runs, with odd names intact and its Kis in a Secret alone", async () => {
  const folder = folderWith({
    "paths.conf": "suites_dir: suites\nscenarios_dir: scenarios\n",
    "resources.conf": `ip_address:\n- addr: 127.5.0.1\n  label: x\nmodem:\n- path: /m1\n  imsi: 001010000000001\n  ki: '${KI}' # SIM 1\n`,
    "defaults.conf": "bsc:\n  net:\n    mnc: 01\n",
    "scenarios/ip-label@.conf": "resources:\n  ip_address:\n  - label: ${param1}\n",
    "suites/Aoip_odd/suite.conf": "resources:\n  ip_address:\n  - times: 1\n",
    "suites/Aoip_odd/lib/data.bin": Buffer.from([0, 255, 254]),
    "suites/Aoip_odd/lib/three.ts": "export const three = 3;",
    "suites/Aoip_odd/check it.ts": `import assert from "node:assert"; import { readFileSync } from "node:fs"; import { test } from "gsmlab";
      import { three } from "./lib/three.ts";
      export default test(async () => assert.equal(readFileSync(new URL("lib/data.bin", import.meta.url)).length, three));`,
    "suites/sim/suite.conf": "resources:\n  modem:\n  - times: 1\n",
    "suites/sim/a.ts": `import assert from "node:assert"; import { test } from "gsmlab";
      export default test(async ({ lab }) => assert.ok((await (await lab.modem()).ki()).startsWith("${KI.slice(0, 8)}")));`,
    "templates/osmo-hlr.cfg.njk": "! the lab's own\n",
  });
  const { stdout } = await execa(process.execPath, [
    packagePath("cli/main.ts"),
    "import",
    folder,
    "--node",
    NODES[0],
  ]);
  assert.ok(!stdout.includes(KI));
  await kubectl(lab.namespace, ["apply", "-f", "-"], stdout);

  await lab.submit("odd", { suite: "Aoip_odd", scenarios: ["ip-label@x.conf"] });
  await lab.until("odd", ({ status }) => status.pod);
  const plan = JSON.parse(
    Buffer.from(
      (await lab.api.get(KINDS.secret, lab.run("odd").status.pod)).data["plan.json"],
      "base64",
    ),
  );
  assert.equal(plan.settings.bsc.net.mnc, "01");
  assert.deepEqual(plan.templates, { "osmo-hlr.cfg.njk": "! the lab's own\n" });
  await lab.ends("odd", "Passed");

  await lab.submit("sim", { suite: "sim" });
  await lab.ends("sim", "Passed");
});
