import assert from "node:assert/strict";
import { type Message, test } from "gsmlab";
import { failedAssignment, twoPhones } from "./lib/scene.ts";

const EQUIPMENT_FAILURE = 0x20;
const REQUESTS = ["Channel Activation", "Create Connection", "Modify Connection"] as const;
/** Radio interface message failure, and equipment failure (TS 48.008 §3.2.1.3). */
const FITTING = [0x00, 0x20];

function judge({ cause = -1 }: Message): void {
  assert.ok(FITTING.includes(cause), `The Assignment Failure has the cause ${cause}`);
}

// The MSC hears of each failure (TS 48.008 §3.1.1.2), and the cell goes on.
export default test(async ({ lab, step, note }) => {
  const scene = await twoPhones(lab);
  const { relay, network, alice, bob } = scene;

  for (const name of REQUESTS) {
    // The first activation is that of the SDCCH.
    const which = { times: 1, skip: Number(name === "Channel Activation") };
    await step(`the BTS refuses a ${name}`, async () => {
      const nack = { name: `${name} Nack`, elements: { cause: EQUIPMENT_FAILURE } } as const;
      judge(await failedAssignment(lab, scene, await relay.answer(name, nack, which)));
    });
    await step(`its answer to a ${name} comes too late`, async () => {
      judge(await failedAssignment(lab, scene, await relay.hold(`${name} Ack`, which)));
    });
  }
  const isShared = network.bscMgw.address === network.mscMgw.address;
  if (isShared) note("Left out: a gateway that refuses, since the BSC has none of its own.");
  for (const name of isShared ? [] : (["CRCX", "MDCX"] as const)) {
    await step(`the gateway refuses a ${name}`, async () => {
      const error = { name: `${name} Error`, elements: { responseCode: "502" } } as const;
      const order = await relay.answer(name, error, { from: "BSC", times: 1 });
      judge(await failedAssignment(lab, scene, order));
    });
  }
  await lab.call(alice, bob);
});
