import { test } from "gsmlab";

/** The class, then the instance (TS 52.021 §9.2, §9.3). Those of GPRS are ip.access's. */
const OBJECTS = {
  "a timeslot": [0x03, 0, 0, 7],
  "the radio carrier": [0x02, 0, 0, 255],
  "the NSE": [0xf0, 0, 255, 255],
  "the GPRS cell": [0xf1, 0, 0, 255],
  "the NS-VC": [0xf2, 0, 0, 255],
  "the BTS": [0x01, 0, 255, 255],
  "the site manager": [0x00, 255, 255, 255],
};
/** TS 52.021 §9.4.7, §9.4.38 */
const [OFF_LINE, DEPENDENCY, NOT_INSTALLED, AVAILABLE] = [3, 5, 7, 255];
const WAYS_TO_OFF_LINE = [
  [NOT_INSTALLED, DEPENDENCY, OFF_LINE],
  [NOT_INSTALLED, OFF_LINE],
  [OFF_LINE],
];
const [DISABLED, ENABLED] = [1, 2];

// An object that has gone out of service is started again when it is off line.
export default test(async ({ lab, step }) => {
  const relay = await lab.relay();
  const network = await lab.startNetwork({ packetData: true });
  await network.activate(lab.modem());
  // The BTS knows nothing of the reports, and takes no attributes while it is in service.
  for (const name of [
    "Set BTS Attributes",
    "Set Radio Carrier Attributes",
    "Set Channel Attributes",
  ] as const)
    await relay.answer(name, { name: `${name} Ack` });

  for (const [name, [objectClass = 0, ...instance]] of Object.entries(OBJECTS)) {
    // A relay cannot answer for the attributes of GPRS, which a recent osmo-bts then refuses.
    const refusal = `\\(${objectClass.toString(16)}\\) INST.* SET ATTR NACK`;
    const attempts = async (): Promise<number> =>
      (await lab.messages("Opstart")).filter(
        ({ elements }) =>
          [elements.objectClass, elements.instance].join() === [objectClass, instance].join(),
      ).length + (await network.bsc.grepLog(refusal)).length;
    const report = (operationalState: number, availability: number): Promise<void> =>
      relay.send(
        {
          name: "State Changed Event Report",
          elements: { objectClass, instance, operationalState, availability },
        },
        { from: "BTS" },
      );
    await step(`${name} is started again`, async () => {
      for (const way of WAYS_TO_OFF_LINE) {
        const before = await attempts();
        for (const availability of way) await report(DISABLED, availability);
        await lab.waitUntil("an Opstart", async () => (await attempts()) > before, {
          timeoutMs: 5000,
        });
        await report(ENABLED, AVAILABLE);
      }
    });
  }
  await network.attach(lab.modem());
});
