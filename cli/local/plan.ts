// `gsmlab plan`: what a run would be granted now. It starts nothing and changes nothing.
import type { Allocation } from "../../core/planning/allocation/allocate.ts";
import { ConfigError, formatProblem, Problems } from "../../core/documents/problems.ts";
import { isList, isMapping } from "../../core/documents/tree.ts";
import { ConflictError, type ByKind } from "../../core/lab/request/combine.ts";
import { resolveRequest } from "../../core/lab/request/request.ts";
import { parseSuiteSpec } from "../../core/lab/request/suite-spec.ts";
import { describeFacts, factsOf } from "../../core/lab/resources/facts.ts";
import { withoutPassword } from "../../core/lab/resources/strip-address.ts";
import { obstaclesToRunning } from "../../core/planning/run-plan/build.ts";
import { Configuration, type ConfigOptions } from "../configuration.ts";
import { EXIT } from "../exit.ts";
import { formatTable } from "../table.ts";
import { IDLE } from "./idle-lab.ts";
import { rulingFor } from "./reservation.ts";
import { StateDir } from "./state-dir.ts";

interface Preview {
  readonly outcome: "allocated" | "busy" | "unavailable" | "unsatisfiable" | "conflict" | "invalid";
  readonly message?: string;
  readonly wants?: ByKind;
  readonly allocation?: Allocation;
  readonly warnings: readonly string[];
}

export async function plan(
  spec: string,
  options: ConfigOptions & { json?: boolean },
): Promise<number> {
  const result = await preview(spec, options);
  for (const warning of result.warnings) console.error(`warning: ${warning}`);
  if (options.json) console.log(JSON.stringify(toJson(result), undefined, 2));
  else print(result);
  return result.outcome === "allocated" ? EXIT.passed : EXIT.failed;
}

export async function preview(spec: string, options: ConfigOptions): Promise<Preview> {
  try {
    return await ask(spec, new Configuration(options));
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    const outcome = error instanceof ConflictError ? "conflict" : "invalid";
    return { outcome, message: error.message, warnings: [] };
  }
}

async function ask(spec: string, configuration: Configuration): Promise<Preview> {
  const resolve = (): ReturnType<typeof resolveRequest> =>
    resolveRequest(configuration.library, parseSuiteSpec(spec));
  const problems = new Problems();
  const lab = problems.attempt(() => configuration.readLabConfig());
  if (!lab) {
    problems.attempt(resolve);
    throw problems.error();
  }
  const request = resolve();
  const stateDir = configuration.layout?.stateDir;
  const state = stateDir === undefined ? IDLE : await new StateDir(stateDir).peek();
  const run = { uid: "", name: spec, priority: 0, createdAt: Infinity, request };
  const verdict = rulingFor(lab, state, run);
  const { wants } = request;
  const warnings = [...lab.warnings, ...request.warnings].map(formatProblem);
  if (verdict.type === "grant") {
    const { allocation } = verdict;
    warnings.push(...obstaclesToRunning(allocation));
    return { outcome: "allocated", wants, allocation, warnings };
  }
  const waiting = verdict.reason === "Busy" ? "busy" : "unavailable";
  const outcome = verdict.type === "wait" ? waiting : "unsatisfiable";
  return { outcome, message: verdict.message, wants, warnings };
}

export function toJson({ outcome, message, wants, allocation, warnings }: Preview): object {
  const indexes = Object.entries(allocation?.assignment ?? {}).map(
    ([kind, entries]) => [kind, entries.map((entry) => entry.index)] as const,
  );
  const cells = allocation?.cells.map((cell, want) => ({
    bts: allocation.assignment.bts?.[want]?.index,
    band: cell.band,
    arfcns: cell.arfcns.slice(0, cell.numTrx).map((arfcn) => arfcn ?? null),
  }));
  const assignment = allocation && Object.fromEntries(indexes);
  return { outcome, message, wants: wants && asText(wants), assignment, cells, warnings };
}

function asText(value: unknown, trait = ""): unknown {
  if (isList(value)) return value.map((each) => asText(each));
  if (!isMapping(value)) return trait === "device" ? withoutPassword(String(value)) : String(value);
  return Object.fromEntries(
    Object.entries(value).map(([key, member]) => [key, asText(member, key)]),
  );
}

function print({ message, wants = {}, allocation }: Preview): void {
  const rows = Object.entries(wants).flatMap(([kind, list]) =>
    list.map((want, index) => {
      const cell = kind === "bts" ? allocation?.cells[index] : undefined;
      const arfcns = cell?.arfcns.slice(0, cell.numTrx).map((arfcn) => arfcn ?? "none");
      const radio = cell ? ` (${cell.band}, ARFCN ${arfcns?.join(", ")})` : "";
      const granted = allocation?.assignment[kind]?.[index]?.label ?? "-";
      return [kind, describeFacts(factsOf(want)) || "any", granted + radio];
    }),
  );
  if (rows.length > 0) rows.unshift(["KIND", "WANTED", "GRANTED"]);
  for (const line of formatTable(rows)) console.log(line);
  if (message !== undefined) console.error(message);
}
