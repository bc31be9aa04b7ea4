// The waiting runs that bring their own virtual lab. Each is planned as if the lab were idle, and
// waits only for one of the places that the chart allows.
import type { LabConfig } from "../../../core/lab/config/lab-config.ts";
import type { Request } from "../../../core/lab/request/request.ts";
import { emptyLedger } from "../../../core/planning/ledger/ledger.ts";
import { decide, type Decision } from "../../../core/planning/planner/decide.ts";
import type { Candidate } from "./admission.ts";

/** Takes the lab as it is, and gives the one that a rehearsal is planned on. */
const rehearsedLabs = new WeakMap<LabConfig, LabConfig>();
/** In an idle lab, the same request always gets the same answer. */
const rulings = new WeakMap<LabConfig, WeakMap<Request, Decision>>();

export function takePlace(
  lab: LabConfig,
  run: Candidate,
  places: { limit: number; free: number },
): Decision<Candidate> {
  const ruling = rulingFor(run.object.spec.rehearse ? rehearsed(lab) : lab, run.request);
  if (ruling.type !== "grant" || places.free-- > 0) return { ...ruling, run };
  // It names no other run, so a long queue's statuses are written once.
  const message = `Waiting for a place: the chart's rehearsals.maxRunning is ${places.limit}`;
  return { type: "wait", reason: "Busy", message, lacks: message, kept: [], run };
}

function rehearsed(lab: LabConfig): LabConfig {
  const known = rehearsedLabs.get(lab) ?? { ...lab, isRehearsed: true };
  rehearsedLabs.set(lab, known);
  return known;
}

function rulingFor(lab: LabConfig, request: Request): Decision {
  const ofTheLab = rulings.get(lab) ?? new WeakMap<Request, Decision>();
  rulings.set(lab, ofTheLab);
  const waiting = [{ uid: "", name: "", priority: 0, createdAt: 0, request }];
  const ruling = ofTheLab.get(request) ?? decide({ lab, ledger: emptyLedger(), waiting })[0];
  if (!ruling) throw new Error("The planner has given no decision.");
  ofTheLab.set(request, ruling);
  return ruling;
}
