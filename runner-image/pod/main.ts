// The process of a runner pod that has devices of the lab.
import { BUS_IN_POD } from "../../core/cluster/runner-protocol.ts";
import { runSuite } from "../run/run-suite.ts";
import { brief, givenPlan as plan, log, operator, progress, runAttempt, stop } from "./attempt.ts";
import { timedAttendance } from "./attendance.ts";
import { joinModemNodes } from "./modem-nodes.ts";

await runAttempt(plan, async (pod) => {
  for (const { node } of brief.links ?? []) log(`Waiting for the modems on ${node}`);
  const modemNodes = await joinModemNodes(brief.links ?? [], pod.signal);
  for (const { lost } of modemNodes.values()) lost.addEventListener("abort", () => stop.abort());
  const attendance = timedAttendance(brief.holdSeconds ?? 0, {
    ask: () => operator.holdSeconds(),
    tell(hold) {
      log(hold.until ? `Held until ${hold.until}` : "The hold is over");
      progress.hold = hold;
      operator.progress(progress.report());
    },
  });
  const result = await runSuite(plan, {
    ...pod,
    attendance: plan.hold && attendance,
    modemNodes,
    dbusAddress: BUS_IN_POD,
    sctpStandIn: process.env.GSMLAB_SCTP_STAND_IN,
    clockClamp: process.env.GSMLAB_CLOCK_CLAMP,
    crashTracer: process.env.GSMLAB_CRASH_TRACER,
  });
  for (const node of modemNodes.values()) node.release();
  return result;
});
