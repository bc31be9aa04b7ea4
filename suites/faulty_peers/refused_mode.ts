import { test } from "gsmlab";
import { hasNoPhone, twoPhones } from "./lib/scene.ts";

const EQUIPMENT_FAILURE = 0x20;

// A call that has begun on a TCH stays there, and the channel's mode is changed (TS 48.058 §4.2.2).
export default test(async ({ lab }) => {
  const { relay, network, alice, bob } = await twoPhones(lab);
  const signalling = [0, 1, 2, 3].map((subslot) => `0 sub-slot ${subslot}`);
  signalling.push(...[0, 1, 2, 3, 4, 5, 6, 7].map((subslot) => `1 sub-slot ${subslot}`));
  for (const each of signalling) await network.bsc.vty(`bts 0 trx 0 timeslot ${each} borken`);

  const nack = { name: "Mode Modify Nack", elements: { cause: EQUIPMENT_FAILURE } } as const;
  const refusal = await relay.answer("Mode Modify", nack, { times: 1 });
  const call = await alice.dial(bob);
  await refusal.wait();
  await call.waitForState("disconnected", { timeoutMs: 60_000 });
  await lab.waitUntil("the phones to leave their channels", () => hasNoPhone(network));
  await lab.call(alice, bob);
});
