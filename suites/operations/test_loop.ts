import assert from "node:assert/strict";
import { test } from "gsmlab";

/** TS 44.014 §8.1, §8.3: the protocol for tests, the type, and the loop with its subchannel. */
const ORDERS = {
  "close-loop a": [0x0f, 0x00, 0b00000],
  "close-loop b": [0x0f, 0x00, 0b00010],
  "close-loop c": [0x0f, 0x00, 0b00100],
  "open-loop": [0x0f, 0x06],
};

export default test(async ({ lab }) => {
  const network = await lab.startNetwork();
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  await lab.call(alice, bob);

  for (const [order, octets] of Object.entries(ORDERS)) {
    await network.msc.vty(`subscriber imsi ${await alice.imsi()} ms-test ${order}`);
    const sent = await lab.waitUntil(`the order ${order}`, async () =>
      (await lab.messages("Data Request")).find(
        ({ elements }) => String(elements.layer3) === String(octets),
      ),
    );
    assert.equal(sent.to.role, "BTS");
  }
});
