import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { parseAllDocuments, stringify } from "yaml";
import { Vault } from "../../../../cli/cluster/secrets/vault.ts";
import { readDocument } from "../../../../core/documents/document.ts";
import { parseStripAddress } from "../../../../core/lab/resources/strip-address.ts";
import { gsmlab } from "../../../support/command.ts";
import { folderWith } from "../../../support/files.ts";

const [A, B, C, D] = ["0a", "1b", "2c", "3d"].map((byte) => byte.repeat(16));
const read = (content) => readDocument({ name: "file", content }).value;

function cleaned(content) {
  const source = { name: "resources.conf", content };
  const vault = new Vault([source], []);
  const text = vault.clean(source);
  vault.problems.throwIfAny();
  const valueOf = (reference) => vault.data.get(reference?.replace("gsmlab-kis/", ""));
  return { text, tree: read(text), data: vault.data, valueOf };
}

async function imported(files) {
  const { exitCode, stdout, stderr } = await gsmlab(["import", folderWith(files), "--node", "n"]);
  const [secret, ...maps] = parseAllDocuments(stdout).map((document) => document.toJS());
  const valueOf = (reference) => atob(secret.data[reference.replace("gsmlab-kis/", "")]);
  const texts = Object.assign({}, ...maps.map(({ data }) => data));
  return { exitCode, stdout, stderr, texts, valueOf };
}

test("moves each key out, however it is written, and keeps the rest of the text", () => {
  const { text, tree, data, valueOf } = cleaned(`modem: # the rack
- &first
  imsi: 001010000000001
  KI: &shared ${A} # red SIM
  OPc: !!str '${C}'
  label: "one # of six"
- { imsi: '001010000000002', "ki":"${B}", label: two }
- <<: *first
  label: three
- opc: *shared
- ki: >-
    ${B}
  label: five
- { <<: *first, ki: ~, label: six }
# - ki: ${D}, opc=0x${D.toUpperCase()} or ${D.replace(/../g, "$& ")}
`);
  assert.doesNotMatch(text, /0a0a|1b1b|2c2c|3d ?3d/i);
  assert.match(text, /# the rack[^]*# red SIM/);
  assert.deepEqual(
    tree.modem.map((each) => [each.label, valueOf(each.ki_secret), valueOf(each.opc_secret)]),
    [
      ["one # of six", A, C],
      ["two", B, undefined],
      ["three", A, C],
      [undefined, undefined, A],
      ["five", B, undefined],
      ["six", undefined, C],
    ],
  );
  assert.equal(data.get("imsi-001010000000002"), B);
});

test("two SIMs with one IMSI keep their own Kis", () => {
  const { data } = cleaned(`modem:\n- {imsi: 123456, ki: ${A}}\n- {imsi: 123456, ki: ${B}}\n`);
  assert.deepEqual([...data.values()], [A, B]);
});

test("a strip's password leaves an anchor, a URL and the comments", () => {
  const { text, tree, valueOf } = cleaned(`rack: &rack admin:sesame@10.0.0.9
strips: # its word is sesame, see sms:cipher@a5_1
- device: *rack
  port: 1
- { device: "http://lab:p%40ss@strip.lab", port: 2 }
# - device: admin:retired@10.0.0.8
# password: bygone
`);
  assert.doesNotMatch(text, /sesame|p%40ss|retired|bygone/);
  assert.match(text, /see sms:cipher@a5_1/);
  assert.deepEqual(
    tree.strips.map(({ device, port, password_secret }) => [
      device,
      port,
      valueOf(password_secret),
    ]),
    [
      ["admin@10.0.0.9", "1", "sesame"],
      ["http://lab@strip.lab", "2", "p@ss"],
    ],
  );
});

test("any login, in any style of YAML, can be put together again", () => {
  const word = fc.string({ minLength: 1 }).filter((text) => !text.includes("${"));
  const style = fc.record({
    collectionStyle: fc.constantFrom("block", "flow"),
    defaultStringType: fc.constantFrom("PLAIN", "QUOTE_SINGLE", "QUOTE_DOUBLE", "BLOCK_FOLDED"),
    defaultKeyType: fc.constantFrom("PLAIN", "QUOTE_DOUBLE"),
  });
  const property = fc.property(word, style, (password, options) => {
    const device = `admin:${password.replaceAll("%", "%25")}@10.0.0.9`;
    const { tree, valueOf } = cleaned(stringify([{ device, port: "1", ki: A }], options));
    const [{ password_secret, ki_secret, ...rest }] = tree;
    assert.equal(parseStripAddress(device).password, password);
    assert.deepEqual([valueOf(password_secret), valueOf(ki_secret)], [password, A]);
    assert.deepEqual(rest, { device: "admin@10.0.0.9", port: "1" });
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test("defaults.conf, suites and scenarios lose their secrets too, and a want still fits", async () => {
  const { exitCode, stderr, texts, valueOf } = await imported({
    "resources.conf": `modem: [{path: /a, imsi: 001010000000001, ki: ${A}}]`,
    "defaults.conf": `nanobts: {trx_list: [{power_supply: {device: "lab:open-1@10.0.0.9"}}]}
run_node: {ssh_password: open-2}`,
    "suites/s/suite.conf": `resources: {modem: [{ki: ${A.toUpperCase()}}]}`,
    "scenarios/usim@.conf": `modifiers: {modem: [{opc: ${B}, ki: \${param1}}]} # was ${C}`,
  });
  assert.equal(exitCode, 0, stderr);
  assert.doesNotMatch(JSON.stringify(texts), /0a0a|1b1b|2c2c|open-/i);
  const [{ ki_secret: wanted }] = read(texts["suite.conf"]).resources.modem;
  assert.equal(read(texts["resources.conf"]).modem[0].ki_secret, wanted);
  assert.equal(valueOf(wanted).toLowerCase(), A);
  const scenario = Object.values(texts).find((text) => text.startsWith("modifiers"));
  assert.equal(
    valueOf(/opc_secret: (gsmlab-kis\/suite-\d), ki: \$\{param1\}/.exec(scenario)[1]),
    B,
  );
  const [{ power_supply }] = read(texts["defaults.conf"]).nanobts.trx_list;
  assert.equal(valueOf(power_supply.password_secret), "open-1");
});

test("a secret that cannot move stops the import, which names its line and not its value", async () => {
  const { exitCode, stdout, stderr } = await imported({
    "resources.conf": `bts:
- type: nanobts
  ipa_unit_id: 1
  band: GSM-900
  trx_list:
  - addr: 127.0.9.2
    power_supply:
      device: admin:open-sesame@127.0.9.3
modem:
- path: /a
  ki: ${A}
  label: ${A}`,
    "default-suites.conf": `- sms:usim@${C}`,
    "suites/s/suite.conf": `\nconfig: {suite: {s: {opc: ${B}}}}`,
    "suites/s/a.py": `# The strip:\n\nlogin("admin", "open-sesame")`,
    "scenarios/broken.conf": `modifiers: [{ki: ${D}`,
    "templates/osmo-hlr.cfg.njk": `add ${A.toUpperCase()}`,
  });
  assert.deepEqual([exitCode, stdout], [2, ""]);
  assert.deepEqual(stderr.match(/[^/]+:\d+(?=: a Ki, an OPc or a password)/g), [
    "default-suites.conf:1",
    "resources.conf:12",
    "broken.conf:1",
    "a.py:3",
    "suite.conf:2",
    "osmo-hlr.cfg.njk:1",
  ]);
  assert.doesNotMatch(stderr, /0a0a|1b1b|sesame/i);
});
