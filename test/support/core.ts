// Builders for labs, requests and plans. Configuration is given as YAML text or as plain objects.
import assert from "node:assert/strict";
import { readLabConfig } from "../../core/lab/config/lab-config.ts";
import { ConfigError } from "../../core/documents/problems.ts";
import { emptyLedger, grant } from "../../core/planning/ledger/ledger.ts";
import { decide } from "../../core/planning/planner/decide.ts";
import { resolveRequest } from "../../core/lab/request/request.ts";
import { buildPlan } from "../../core/planning/run-plan/build.ts";

const text = (content) => (typeof content === "string" ? content : JSON.stringify(content));

export function aLab(resources, { defaults = "", placement = { defaultNode: "a" } } = {}) {
  return readLabConfig(
    {
      resources: { name: "resources.conf", content: text(resources) },
      defaults: { name: "defaults.conf", content: text(defaults) },
    },
    placement,
  );
}

/** `scenarios` maps file names to content; `use` names those to apply, by default all. */
export function aRequest(suite, scenarios = {}, { use, files = { "t.ts": "" } } = {}) {
  const contents = Object.entries({ ...files, "suite.conf": text(suite) });
  const folder = { location: "s", files: new Map(contents.map(([k, v]) => [k, Buffer.from(v)])) };
  const sources = Object.entries(scenarios).map(([name, content]) => [
    name,
    () => ({ name: `${name}.conf`, content: text(content) }),
  ]);
  const library = { suites: new Map([["s", () => folder]]), scenarios: new Map(sources) };
  return resolveRequest(library, { suite: "s", scenarios: use ?? Object.keys(scenarios) });
}

export const wanting = (resources) => aRequest({ resources });

export const aModem = (n, traits = {}) => ({ label: `m${n}`, path: `/m${n}`, ...traits });

export const aBts = (n, traits = {}) => ({
  label: `b${n}`,
  type: "osmo-bts-trx",
  ipa_unit_id: n,
  addr: `10.1.${n >> 8}.${n & 255}`,
  band: "GSM-1800",
  ...traits,
});

export const range = (length, make = (n) => n) => Array.from({ length }, (_, n) => make(n));

export const aRun = (name, request, more = {}) => ({
  uid: name,
  name,
  priority: 0,
  createdAt: 0,
  request,
  ...more,
});

export function decideOne(lab, request, ledger = emptyLedger()) {
  return decide({ lab, ledger, waiting: [aRun("run", request)] })[0];
}

export function hold(lab, ledger, name, request) {
  const { allocation, message } = decideOne(lab, request, ledger);
  assert.ok(allocation, message);
  const run = { uid: name, name, attempt: 1 };
  return { ...grant(ledger, { run, request, allocation, now: new Date(0) }), allocation };
}

export function aPlan(lab, request, more = {}) {
  return buildPlan({ lab, request, ...hold(lab, emptyLedger(), "run", request), ...more });
}

export const labelsOf = (decision, kind) =>
  decision.allocation.assignment[kind].map((e) => e.label);

/** The lines of the ConfigError that `read` must throw. */
export function problemsOf(read) {
  try {
    read();
  } catch (error) {
    if (error instanceof ConfigError) return error.message.split("\n");
    throw error;
  }
  return assert.fail("expected a ConfigError");
}
