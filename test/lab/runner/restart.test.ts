import { test } from "node:test";
import { runToPass, suiteOf, testFile } from "../../support/virtual-run.ts";

/** The stall covers the moment at which the STP would give up on the old link. */
const returning = (how) =>
  testFile(`const { readFileSync } = await import("node:fs");
    const { setTimeout: sleep } = await import("node:timers/promises");
    const read = (pid, file) => readFileSync("/proc/" + pid + "/" + file, "utf8").trim();
    const network = await lab.startNetwork();
    const daemons = read(process.ppid, "task/" + process.ppid + "/children").split(" ");
    const stp = Number(daemons.find((pid) => read(pid, "comm") === "osmo-stp"));
    await network.cells[0].keepAlive();
    ${how}
    await sleep(500);
    process.kill(stp, "SIGSTOP");
    await sleep(2500);
    process.kill(stp, "SIGCONT");
    await network.waitForBts(network.cells[0]);`);

test("an MSC or a BSC that is restarted or kept alive gets its link back, also if the STP stalls", async () => {
  const files = suiteOf({
    "bsc.ts": returning("await network.bsc.restart();"),
    "msc.ts": returning(`await network.msc.keepAlive();
      const mark = await network.msc.logMark();
      process.kill(await network.msc.pid(), "SIGKILL");
      await network.msc.waitForLog("Available via telnet", { mark });`),
  });
  await runToPass(["s:virtual"], { files });
});
