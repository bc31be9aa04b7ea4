import assert from "node:assert/strict";
import { test } from "gsmlab";

const DATA_SAPI = 3;
/** Type 11, with no octets: the phone has no parameters for SNDCP. */
const NO_LAYER_3_PARAMETERS = [11 << 2];

// Layer 3 parameters in a command need some in the response, even if none (TS 44.064 §8.5.3.2).
export default test(async ({ lab }) => {
  const network = await lab.startNetwork({ packetData: true });
  const phone = await lab.modem();
  const context = await network.activate(phone);
  const elements = { sapi: DATA_SAPI, information: NO_LAYER_3_PARAMETERS };

  await (await lab.handset(phone)).send({ name: "LLC XID", elements });
  const response = await lab.waitUntil("the SGSN's response", async () =>
    (await lab.messages("LLC XID")).find(
      ({ from, elements }) => from.role === "SGSN" && elements.response?.[0],
    ),
  );
  assert.deepEqual(response.elements.information, NO_LAYER_3_PARAMETERS);
  await context.ping(network.internet, { count: 1 });
});
