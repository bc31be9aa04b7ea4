// The process of a runner pod that has its own virtual lab. It runs the plan as `gsmlab run` does,
// with the pod's namespaces in place of new ones.
import { execFileSync } from "node:child_process";
import { foreignAddresses } from "../../core/planning/run-plan/reach.ts";
import { OWN_NETWORK_VARIABLE } from "../../runner-image/host/scope/own-network.ts";
import { brief, givenPlan, runAttempt } from "../../runner-image/pod/attempt.ts";
import { executePlan } from "../runner-process/execute-plan.ts";
import { rehearsed } from "./stand-ins.ts";

const plan = brief.ownLab?.rehearse ? rehearsed(givenPlan) : givenPlan;

await runAttempt(plan, async ({ onEvent, onCheckpoint, secretsDir, ...pod }) => {
  for (const address of foreignAddresses(plan))
    execFileSync("ip", ["address", "add", `${address}/32`, "dev", "lo"]);
  // The tests do not wait for these uploads, so one that is still under way serves the next test too.
  let securing: Promise<unknown> | undefined;
  let hasResults = false;
  const result = await executePlan(plan, {
    ...pod,
    sandbox: { prefix: ["env", `${OWN_NETWORK_VARIABLE}=1`] },
    settings: { ...brief.ownLab, secretsDir },
    onEvent(event) {
      onEvent(event);
      if (event.type === "test-started" && hasResults)
        securing ??= onCheckpoint().finally(() => (securing = undefined));
      hasResults ||= event.type === "test-started";
    },
  });
  await securing;
  return result;
});
