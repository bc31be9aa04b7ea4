import assert from "node:assert/strict";
import { test } from "gsmlab";

const IMEISV = "0010000098765442";
/** In quarters of an hour, with the digits swapped and a sign. The BSC replaces the MSC's. */
const ZONE = { msc: 0x49, bsc: 0x01 };

export default test(async ({ lab, step }) => {
  const ciphers = ["network", " encryption a5 1 3"];
  const network = await lab.startNetwork({
    authentication: true,
    config: {
      bsc: [...ciphers, " timezone 2 30 1"],
      msc: [
        ...ciphers,
        " timezone -3 30 1",
        " mm info 1",
        " rrlp mode ms-based",
        "msc",
        " check-imei-rqd early",
      ],
      hlr: ["hlr", " store-imei"],
    },
  });
  const [modern, old] = [await lab.modem(), await lab.modem()];
  await (
    await lab.handset(modern)
  ).equip({ imeisv: IMEISV, powerClass: 2, classmark3: "601404cf65233b88" });
  await (await lab.handset(old)).equip({ revision: "phase2", ciphers: ["a5_1"] });
  await network.attach(modern, old);

  await step("the MSC and the HLR have learnt the identity", async () => {
    const imsi = await modern.imsi();
    const [visitor, home] = [
      await network.msc.vty(`show subscriber imsi ${imsi}`),
      await network.hlr.vty(`subscriber imsi ${imsi} show`),
    ];
    for (const lines of [visitor, home])
      assert.match(lines.join("\n"), new RegExp(`IMEI: ${IMEISV.slice(0, 14)}`));
  });
  await step("each is told the network's name and time zone", async () => {
    // osmo-msc tells only a phone that it knows already.
    await network.attach(modern);
    const { elements } = await lab.waitForMessage("MM Information", { modem: modern });
    assert.ok(elements.fullName, "it has no name");
    assert.equal(elements.timeAndZone?.at(-1), ZONE.msc);
    await network.waitForRelease();
    const [passedOn] = await lab.messages("MM Information", { interface: "RSL" });
    assert.deepEqual(passedOn?.elements.fullName, elements.fullName);
    assert.equal(passedOn.elements.timeAndZone?.at(-1), ZONE.bsc);
  });
  await step("each gets the best cipher that it has", async () => {
    await lab.call(modern, old);
    await network.bsc.waitForChannel({ modem: modern, cipher: "a5_3" }, { timeoutMs: 0 });
    await network.bsc.waitForChannel({ modem: old, cipher: "a5_1" }, { timeoutMs: 0 });
  });
});
