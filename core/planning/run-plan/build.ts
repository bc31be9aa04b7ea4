import type { Allocation } from "../allocation/allocate.ts";
import type { LabConfig } from "../../lab/config/lab-config.ts";
import { formatProblem, refuse } from "../../documents/problems.ts";
import { overlay, valueAt, type Mapping } from "../../documents/tree.ts";
import type { Holder } from "../ledger/ledger.ts";
import type { Request } from "../../lab/request/request.ts";
import { settingsOfTest, timeoutSeconds } from "../../lab/request/suite-config.ts";
import { formatSuiteSpec } from "../../lab/request/suite-spec.ts";
import { selectTests, testFiles } from "../../lab/request/test-selection.ts";
import { btsTypeOf, lacksTimeslot } from "../../lab/resources/bts-types.ts";
import { isVirtualModem, modemPath } from "../../lab/resources/claims.ts";
import type { Entry } from "../../lab/resources/pool.ts";
import { SIM_KEYS } from "../../lab/resources/secret-traits.ts";
import { planBts } from "./bts.ts";
import { PLAN_VERSION, plannedModem, runPlanSchema } from "./format.ts";
import type { PlannedBts, PlannedModem, RunPlan } from "./format.ts";
import { withSessionTest } from "./session.ts";

export interface PlanInputs {
  readonly lab: LabConfig;
  readonly request: Request;
  readonly allocation: Allocation;
  readonly holder: Holder;
  /** Patterns, as `-t` takes them. */
  readonly tests?: readonly string[] | undefined;
  readonly templates?: Readonly<Record<string, string>> | undefined;
  readonly trial?: string | undefined;
  readonly hold?: RunPlan["hold"];
}

/** Throws a ConfigError if what was allocated cannot be run. */
export function buildPlan(inputs: PlanInputs): RunPlan {
  const { lab, request, allocation, holder } = inputs;
  const obstacles = obstaclesToRunning(allocation);
  if (obstacles.length > 0) refuse({ file: formatSuiteSpec(request) }, obstacles.join("; "));
  const granted = (kind: string): { entry: Entry; modifier: Mapping }[] =>
    (allocation.assignment[kind] ?? []).map((entry, index) => ({
      entry,
      modifier: request.modifiers[kind]?.[index] ?? {},
    }));
  const stations = granted("bts").flatMap(({ entry }, index) => {
    const cell = allocation.cells[index];
    return cell ? planBts(entry, cell) : [];
  });
  const tests = testsThatFit(request, inputs.tests ?? [], stations[0]?.bts);
  const plan = runPlanSchema.parse({
    version: PLAN_VERSION,
    run: { name: holder.name, uid: holder.uid, attempt: holder.attempt },
    suite: planSuite(request, tests.selected),
    resources: {
      ip_address: granted("ip_address").map(({ entry, modifier }) => identified(entry, modifier)),
      bts: stations.map(({ bts }) => bts),
      modem: granted("modem").map(({ entry, modifier }) => ({
        ...planModem(entry, modifier),
        ...(allocation.elsewhere.has(entry.id) && {
          elsewhere: allocation.elsewhere.get(entry.id),
        }),
      })),
    },
    settings: overlay(lab.defaults, request.config),
    codecsAreDefault: ["bsc", "nitb"].every(
      (element) => !valueAt(request.config, [element, "net", "codec_list"]),
    ),
    counters: holder.counters,
    templates: inputs.templates ?? {},
    trial: inputs.trial,
    hold: inputs.hold,
    notes: [
      ...stations.flatMap(({ notes }) => notes),
      ...tests.notes,
      ...surplusModifiers(request),
      ...request.strays.map(formatProblem),
    ],
  });
  return plan.hold === "session" ? withSessionTest(plan) : plan;
}

/** A modem as the runner and the virtual lab take it. */
export function planModem(entry: Entry, modifier: Mapping = {}): PlannedModem {
  const traits = identified(entry, modifier);
  return plannedModem.parse({
    ...traits,
    path: modemPath(traits),
    chamber: entry.chamber,
    virtual: isVirtualModem(traits),
  });
}

/** `gsmlab plan` warns of these, and a run refuses. */
export function obstaclesToRunning({ assignment, cells, entries }: Allocation): string[] {
  const stations = assignment.bts ?? [];
  const untuned = cells.flatMap((cell, index) =>
    cell.arfcns.slice(0, cell.numTrx).flatMap((arfcn, trx) => {
      if (arfcn !== undefined) return [];
      const remedy = "list some under arfcn in resources.conf, or set one in its trx_list";
      return `TRX ${trx} of "${stations[index]?.label}" has no ARFCN: ${remedy}`;
    }),
  );
  const undriven = entries.filter((entry) => !entry.driven);
  const units = new Map<unknown, Entry>();
  const twins = stations.flatMap((bts, index) => {
    const unit = cells[index]?.settings.ipa_unit_id;
    const twin = units.get(unit);
    units.set(unit, bts);
    return twin ? `"${twin.label}" and "${bts.label}" have the same ipa_unit_id` : [];
  });
  return [
    ...untuned,
    ...undriven.map((entry) => `gsmlab does not drive the ${entry.kind} "${entry.label}"`),
    ...twins,
  ];
}

function identified(entry: Entry, modifier: Mapping): Mapping {
  // A modifier's key outweighs the Secret that the entry names.
  const outweighed = SIM_KEYS.filter((key) => key in modifier).map((key) => `${key}_secret`);
  const traits = Object.entries(entry.traits).filter(([name]) => !outweighed.includes(name));
  return { ...overlay(Object.fromEntries(traits), modifier), id: entry.id, label: entry.label };
}

/** A test is skipped if it needs a timeslot that the BTS lacks. If all do, the run is refused. */
function testsThatFit(
  request: Request,
  patterns: readonly string[],
  bts: PlannedBts | undefined,
): { selected: Set<string>; notes: string[] } {
  const selected = new Set(selectTests(request, patterns));
  const reasons = [...selected].flatMap((file) => {
    const { needs_timeslot: timeslot } = settingsOfTest(request.suiteConfig, file);
    if (!lacksTimeslot(btsTypeOf(bts?.type), timeslot)) return [];
    selected.delete(file);
    return `${file} needs a ${String(timeslot)} timeslot, which "${bts?.label}" cannot have`;
  });
  if (reasons.length > 0 && selected.size === 0)
    refuse({ file: formatSuiteSpec(request) }, reasons.join("; "));
  return { selected, notes: reasons.map((reason) => `${reason}, so it is skipped.`) };
}

function planSuite(request: Request, selected: ReadonlySet<string>): RunPlan["suite"] {
  const files = [...request.folder.files].map(
    ([path, content]) => [path, Buffer.from(content).toString("base64")] as const,
  );
  return {
    name: request.suite,
    scenarios: [...request.scenarios],
    files: Object.fromEntries(files),
    tests: testFiles(request).map((file) => ({
      file,
      selected: selected.has(file),
      timeoutSeconds: timeoutSeconds(request.suiteConfig, file),
    })),
    config: request.suiteConfig,
  };
}

function surplusModifiers({ wants, modifiers }: Request): string[] {
  return Object.entries(modifiers).flatMap(([kind, list]) => {
    const wanted = wants[kind]?.length ?? 0;
    if (list.length <= wanted) return [];
    return `${list.length} modifiers are given for ${wanted} × ${kind}; the surplus is ignored`;
  });
}
