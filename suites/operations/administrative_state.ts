import assert from "node:assert/strict";
import { test } from "gsmlab";

/** TS 52.021 §9.4.4 */
const STATES = { locked: 1, unlocked: 2 };
/** TS 52.021 §9.2, §9.3 */
const OBJECTS = {
  bts: [1, [0, 255, 255]],
  channel: [3, [0, 0, 7]],
  "baseband-transceiver": [4, [0, 0, 255]],
} as const;

export default test(async ({ lab }) => {
  const network = await lab.startNetwork();
  for (const [name, [objectClass, instance]] of Object.entries(OBJECTS)) {
    for (const [state, value] of Object.entries(STATES)) {
      const before = (await lab.messages("Change Administrative State Ack")).length;
      await network.bsc.vty(
        `bts 0 oml class ${name} instance ${instance.join(" ")}`,
        `change-adm-state ${state}`,
      );
      const { elements } = await lab.waitUntil(
        `the ${name} to be ${state}`,
        async () => (await lab.messages("Change Administrative State Ack"))[before],
      );
      assert.deepEqual(
        [elements.objectClass, elements.instance, elements.administrativeState],
        [[objectClass], instance, [value]],
      );
    }
  }
  await lab.call(...(await network.attach(lab.modem(), lab.modem())));
});
