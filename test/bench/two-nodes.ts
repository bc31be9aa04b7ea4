// What modems on another node cost a run, on the test cluster: scripts/test long bench-nodes [SAMPLES]
import { KINDS } from "../../operator/kube/kinds.ts";
import { suite } from "../cluster/support/tiny-suites.ts";
import { twoNodeLab } from "../cluster/support/two-nodes.ts";
import { report, times } from "./operator-measures.ts";

const SAMPLES = Number(process.argv[2] ?? 7);
const resources = { ip_address: [{ times: 6 }], bts: [{}], modem: [{ times: 2 }] };
// A test's figures are not in its status, but its message is.
const TIMED = `const began = Date.now();
  const network = await lab.startNetwork();
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  const sent = performance.now();
  await bob.waitForSms(await alice.sendSms(bob));
  throw new Error("measured " + began + " " + Math.round(performance.now() - sent));`;

const lab = await twoNodeLab("bench-nodes");
try {
  await lab.api.create(KINDS.configMap, suite("timed", { resources }, { "t.ts": TIMED }));
  const samples = { near: [], far: [] };
  for (const index of times(SAMPLES)) {
    for (const [place, list] of Object.entries(samples)) {
      const applied = Date.now();
      await lab.submit(`${place}-${index}`, { suite: "timed", scenarios: [place] });
      const { status } = await lab.ends(`${place}-${index}`, "Failed", /measured/);
      const [, began, smsMs] = /measured (\d+) (\d+)/.exec(status.message).map(Number);
      list.push({ startMs: began - applied, smsMs });
    }
  }
  for (const [place, list] of Object.entries(samples)) {
    report(
      `${place}: from apply to the test's start`,
      list.map(({ startMs }) => startMs),
    );
    report(
      `${place}: an SMS`,
      list.map(({ smsMs }) => smsMs),
    );
  }
} finally {
  await lab.remove();
}
