import assert from "node:assert/strict";
import { type Mgw, test } from "gsmlab";

async function packetsAt(gateway: Mgw): Promise<string[]> {
  const counts = (await gateway.vty("show mgcp stats")).join("\n").match(/Packets Received: \d+/g);
  assert.ok(counts, "the gateway has no connection");
  return counts;
}

export default test(async ({ lab, step }) => {
  const config = { msc: ["msc", " lcls-permitted"], bsc: ["msc 0", " lcls-mode mgw-loop"] };
  const network = await lab.startNetwork({ config });
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());

  for (const mode of ["mgw-loop", "bts-loop"]) {
    await step(`the BSC switches a call with ${mode}`, async () => {
      await network.bsc.vty("configure terminal", "msc 0", `lcls-mode ${mode}`);
      const call = await lab.call(alice, bob);
      const states = (await network.bsc.vty("show conns")).join("\n");
      assert.equal(
        states.match(/Status: LOCALLY_SWITCHED\s*$/gm)?.length,
        2,
        "the legs that are switched locally",
      );
      const bypassed = mode === "mgw-loop" ? network.mscMgw : network.bscMgw;
      const before = await packetsAt(bypassed);
      await lab.waitForSpeech(alice, bob);
      assert.deepEqual(await packetsAt(bypassed), before, "speech still takes the long way");
      await call.hangUp();
      await network.waitForRelease();
    });
  }
});
