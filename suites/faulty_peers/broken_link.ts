import { test } from "gsmlab";
import { twoPhones } from "./lib/scene.ts";

/** TS 48.058 §9.3.22 */
const T200_EXPIRED = 1;
const SMS_LINK = 3;

// The MSC hears that the link for an SMS cannot be set up (TS 48.008 §3.2.1.34).
export default test(async ({ lab }) => {
  const { relay, network, alice, bob } = await twoPhones(lab);
  const elements = { link: SMS_LINK, rlmCause: T200_EXPIRED };
  await relay.answer("Establish Request", { name: "Error Indication", elements }, { times: 1 });

  await alice.sendSms(bob);
  await lab.waitForMessage("SAPI n Reject");
  await network.waitForRelease();
});
