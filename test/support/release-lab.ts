// What a checkout of gsmlab offers to the programs of its users, in a form that can be compared.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { aBts, aModem } from "./core.ts";
import { folderWith } from "./files.ts";
import { suiteOf, testFile } from "./virtual-run.ts";

const RESOURCES = { ip_address: [{}], bts: [{}], modem: [{}] };

/** A lab whose tests touch none of its devices. */
export const LAB = {
  "paths.conf": "state_dir: ./state\nsuites_dir: ./suites\n",
  "resources.conf": JSON.stringify({
    ip_address: [{ addr: "127.0.1.1" }],
    bts: [aBts(0, { type: "osmo-bts-virtual", addr: "127.0.2.1" })],
    arfcn: [{ arfcn: 860, band: "GSM-1800" }],
    modem: [aModem(0, { type: "virtual", imsi: "901700000000001" })],
  }),
  ...suiteOf(
    {
      "fail.ts": testFile(`await step("sum", () => assert.equal(1 + 1, 3));`),
      "pass.ts": testFile(`kpi("number", await lab.msisdn()); kpi("answer", 42);`),
      "t.ts": testFile(
        `await step("holding", () => new Promise(() => setInterval(() => {}, 1000)));`,
      ),
    },
    { resources: RESOURCES },
  ),
};

/** It needs no runner: the adapter's classes are listed, not used. */
const PYTHON_NAMES = `
import importlib, importlib.util, inspect, json, unittest.mock
import gsmlab_adapter.channel
gsmlab_adapter.channel.connection = unittest.mock.MagicMock()
public = lambda thing: sorted(name for name in dir(thing) if not name.startswith("_"))
names = {}
for module in ("test", "testenv", "obj.osmo_ctrl"):
    names[module] = public(importlib.import_module("osmo_gsm_tester." + module))
for module in ("consoles", "elements", "environment", "iperf3", "mass", "modem", "packet", "reporting", "smpp"):
    if not importlib.util.find_spec("gsmlab_adapter." + module):
        continue
    for name, kind in inspect.getmembers(importlib.import_module("gsmlab_adapter." + module), inspect.isclass):
        if issubclass(kind, gsmlab_adapter.support.Facade) and not name.startswith("_"):
            names[name] = public(kind)
print(json.dumps(names))`;

export async function surfaceOf(root, remoteTypes) {
  const cwd = folderWith(LAB);
  const gsmlab = (...args) =>
    execa(process.execPath, [join(root, "cli/main.ts"), ...args], { cwd, reject: false });
  const answer = async (...args) => {
    const { stdout, exitCode } = await gsmlab(...args, "--json", "-c", ".");
    return { exitCode, json: JSON.parse(stdout) };
  };
  const flags = {};
  const readHelp = async (...command) => {
    const { stdout } = await gsmlab(...command, "--help");
    const own = stdout.match(/(?<=^ {2})(-\w, )?--[\w-]+( [<[]\S+)?/gm);
    if (command.length > 0) flags[command.join(" ")] = own;
    const list = command.length > 0 ? (stdout.split("\nCommands:")[1] ?? "") : stdout;
    for (const name of list.match(/(?<=^ {2})[a-z][\w-]*/gm) ?? [])
      if (name !== "help") await readHelp(...command, name);
  };
  await readHelp();
  const { REMOTE_TYPES } = await import(join(root, remoteTypes));
  const python = await execa("python3", ["-Bc", PYTHON_NAMES], {
    cwd: join(root, "runner-image/test-process/python"),
  });
  const { bin, exports } = (await import(join(root, "package.json"), { with: { type: "json" } }))
    .default;
  return {
    manifest: { bin, exports },
    exports: Object.keys(await import(join(root, "runner-image/api/index.ts"))),
    methods: Object.fromEntries(
      REMOTE_TYPES.map(({ name, methods }) => [name, Object.keys(methods)]),
    ),
    python: JSON.parse(python.stdout),
    flags,
    plans: { granted: await answer("plan", "s"), refused: await answer("plan", "sms:sysmo") },
    suites: Object.fromEntries(
      readdirSync(join(root, "suites")).map((suite) => [
        suite,
        readdirSync(join(root, "suites", suite)).filter((file) => file.endsWith(".ts")),
      ]),
    ),
    scenarios: readdirSync(join(root, "scenarios")),
    templates: readdirSync(join(root, "templates")),
  };
}
