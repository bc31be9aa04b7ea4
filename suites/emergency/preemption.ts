import { test } from "gsmlab";
import { callForHelp } from "./lib/emergency-call.ts";

export default test(async ({ lab, step, measure }) => {
  // Two traffic channels, so that one call fills the cell. A nanoBTS takes no PDCH on timeslot 1.
  const bts = await lab.bts();
  await bts.setTrxCount(1);
  for (const timeslot of [1, 2, 3, 4, 5, 6, 7]) {
    await bts.setTimeslot(0, timeslot, timeslot <= 2 ? "TCH/F" : "PDCH");
  }
  const network = await lab.startNetwork({ bts: [bts], codecs: ["fr1"] });
  const [alice, bob, caller, operator] = await measure("attach", () =>
    network.attach(lab.modem(), lab.modem(), lab.modem(), lab.modem()),
  );
  // A phone that finds the four signalling channels taken gets a traffic channel instead.
  await network.waitForRelease();

  const ordinary = await step("an ordinary call fills the cell", async () => {
    const outgoing = await alice.dial(bob);
    const incoming = await bob.waitForCall({ from: alice });
    await incoming.answer();
    await lab.waitForSpeech(alice, bob);
    return [outgoing, incoming];
  });
  await measure("call_setup", () => callForHelp(network, caller, operator));
  await step("the ordinary call has been dropped", () =>
    Promise.all(ordinary.map((leg) => leg.waitForState("disconnected"))),
  );
  await step("both sides hear each other", () => lab.waitForSpeech(caller, operator));
});
