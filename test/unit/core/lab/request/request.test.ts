import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { ConflictError } from "../../../../../core/lab/request/combine.ts";
import { splitParameters } from "../../../../../core/lab/request/parameters.ts";
import { parseSuiteSpec } from "../../../../../core/lab/request/suite-spec.ts";
import { checkTestSelection, selectTests } from "../../../../../core/lab/request/test-selection.ts";
import { aRequest, problemsOf } from "../../../../support/core.ts";

const SUITE = "resources:\n  modem:\n  - times: 2\n    features: [sms]\n";

test("scenarios constrain by position, add to sets and may enlarge the request", () => {
  const { wants } = aRequest(SUITE, {
    second: { resources: { modem: [{}, { label: "x", features: ["voice", "sms"] }] } },
    more: { resources: { modem: [{ times: 3 }], bts: [{}] } },
  });
  assert.deepEqual(wants, {
    bts: [{}],
    modem: [{ features: ["sms"] }, { label: "x", features: ["sms", "voice"] }, {}],
  });
});

test("a conflict names both places", () => {
  const band = (name) => `resources:\n  bts:\n  - band: ${name}\n`;
  const combine = () => aRequest(SUITE, { a: band("GSM-900"), b: band("GSM-1800") });
  assert.throws(combine, ConflictError);
  assert.deepEqual(problemsOf(combine), [
    'b.conf:3:11: resources.bts[0].band: "GSM-1800" conflicts with "GSM-900" at a.conf:3',
  ]);
});

test("an unknown scenario lists the known ones, and .conf is optional", () => {
  const use = (name) => aRequest(SUITE, { sysmo: "", trx: "" }, { use: [name] });
  assert.deepEqual(use("trx.conf").scenarios, ["trx"]);
  assert.deepEqual(
    problemsOf(() => use("symso")),
    ['s:symso: unknown scenario "symso"; did you mean "sysmo"? Known: sysmo, trx'],
  );
});

test("times has limits", () => {
  for (const times of [0, -1, 1.5, 10_001, 1e15]) {
    const [problem] = problemsOf(() => aRequest({ resources: { modem: [{ times }] } }));
    assert.match(problem, /times: expected a whole number from 1 to 10000/);
  }
  const modem = [{ times: 10_000 }, {}];
  assert.match(problemsOf(() => aRequest({ resources: { modem } }))[0], /limit of 10000/);
});

test("parameters fill values and cannot change the file's structure", () => {
  const scenarios = {
    "ms@": "# ${param9}\nresources:\n  modem:\n  - {label: ${param1}, features: [${param2}]}\n",
    "ms@own": { resources: { modem: [{ label: "special" }] } },
  };
  const want = (name) => aRequest(SUITE, scenarios, { use: [name] }).wants.modem[0];
  assert.deepEqual(want("ms@a\\, b} #,voice"), { label: "a, b} #", features: ["sms", "voice"] });
  assert.equal(want("ms@own").label, "special");
  assert.match(problemsOf(() => want("ms@a"))[0], /^ms@.conf:4:35: needs parameter 2/);
});

test("any parameters survive escaping and splitting", () => {
  const unit = fc.constantFrom("a", ",", "\\", "@");
  const lists = fc.array(fc.string({ unit, minLength: 1 }), { minLength: 1 });
  const survives = (list) => {
    const text = list.map((each) => each.replace(/[,\\]/g, "\\$&")).join(",");
    assert.deepEqual(splitParameters(text), list);
  };
  fc.assert(fc.property(lists, survives), { seed: 6 });
});

test("a suite's own settings must be declared in its schema", () => {
  const suite = { schema: { rounds: "uint", ping: { host: "ipv4" } } };
  const set = (values) => aRequest(suite, { a: { config: { suite: { s: values } } } }).suiteConfig;
  const good = { rounds: "3", ping: { host: "10.0.0.1", timeout: "5m" }, copy: { timeout: "9" } };
  assert.deepEqual(set(good), good);
  assert.match(problemsOf(() => set({ round: 3 }))[0], /did you mean "rounds"/);
  assert.match(problemsOf(() => set({ rounds: "x" }))[0], /expected a whole number/);
  assert.match(problemsOf(() => set({ ping: { timeout: "soon" } }))[0], /expected a duration/);
  assert.match(problemsOf(() => aRequest({ schema: { a: "unit" } }))[0], /unknown type "unit"/);
});

test("suite strings have one colon and no empty names", () => {
  assert.deepEqual(parseSuiteSpec("sms:a+b@1"), { suite: "sms", scenarios: ["a", "b@1"] });
  for (const text of ["", ":a", "a:b:c", "a:b++c"]) {
    assert.match(problemsOf(() => parseSuiteSpec(text))[0], /expected suite\[:scenario/);
  }
});

test("-t selects by part of a name, or exactly with =", () => {
  const files = { "mo.py": "", "mo_mt.ts": "", "types.d.ts": "", "lib/mo.py": "" };
  const request = aRequest(SUITE, {}, { files });
  assert.deepEqual(selectTests(request, ["mo"]), ["mo.py", "mo_mt.ts"]);
  assert.deepEqual(selectTests(request, ["=mo"]), ["mo.py"]);
  assert.match(problemsOf(() => checkTestSelection([request], ["=m"]))[0], /no test matches "=m"/);
});

test("a known fault that can never apply is a warning, or with crossed releases an error", () => {
  const declaring = (fault) =>
    aRequest({
      resources: {},
      config: { known_faults: { k: { message: "m", reason: "r", ...fault } } },
    });
  const warningOf = (fault) =>
    declaring(fault)
      .strays.map(({ message }) => message)
      .join();
  assert.equal(warningOf({ tests: ["t"], suite: "s", program: "osmo-bts-trx" }), "");
  assert.match(warningOf({ tests: ["tt"] }), /"tt" in config.known_faults.k.tests names no test/);
  assert.match(warningOf({ suite: "sm" }), /"sm" in .* names no suite/);
  assert.match(warningOf({ program: "msc" }), /names no program, .* did you mean "osmo-msc"/);
  const crossed = { program: "osmo-msc", since: "1.12", before: "1.9" };
  assert.throws(() => declaring(crossed), /since that is earlier than the one in before/);
});
