import assert from "node:assert/strict";
import { test } from "gsmlab";

/** No key, and a call. */
const KEY_AND_TYPE = 0x71;
/** 901 70 9999999999 */
const STRANGER = [0x99, 0x10, 0x07, 0x99, 0x99, 0x99, 0x99, 0x99];
const IMSI_UNKNOWN_IN_VLR = 4;

// The VLR refuses a service to a phone that has not registered, by itself (TS 24.008 §4.5.1.1).
export default test(async ({ lab }) => {
  const network = await lab.startNetwork();
  const [phone] = await network.attach(lab.modem());
  const elements = { keyAndType: KEY_AND_TYPE, classmark2: [0x40, 0x18, 0], identity: STRANGER };

  await (await lab.handset(phone)).open({ name: "CM Service Request", elements });
  assert.equal((await lab.waitForMessage("CM Service Reject")).cause, IMSI_UNKNOWN_IN_VLR);
  assert.deepEqual(await lab.leftBehind(), []);
  assert.equal((await lab.messages("Update Location Request")).length, 1);
});
