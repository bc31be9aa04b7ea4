import { test } from "node:test";
import { runToPass, suiteOf, testFile } from "../../support/virtual-run.ts";

/** The stall covers the moment at which the STP would give up on the old link. */
const restarting = (element) =>
  testFile(`const { readFileSync } = await import("node:fs");
    const { setTimeout: sleep } = await import("node:timers/promises");
    const read = (pid, file) => readFileSync("/proc/" + pid + "/" + file, "utf8").trim();
    const network = await lab.startNetwork();
    const daemons = read(process.ppid, "task/" + process.ppid + "/children").split(" ");
    const stp = Number(daemons.find((pid) => read(pid, "comm") === "osmo-stp"));
    await network.cells[0].keepAlive();
    await network.${element}.restart();
    await sleep(500);
    process.kill(stp, "SIGSTOP");
    await sleep(2500);
    process.kill(stp, "SIGCONT");
    await network.waitForBts(network.cells[0]);`);

test("an MSC or a BSC that restarts gets its link back, also if the STP stalls", async () => {
  const files = suiteOf({ "bsc.ts": restarting("bsc"), "msc.ts": restarting("msc") });
  await runToPass(["s:virtual"], { files });
});
