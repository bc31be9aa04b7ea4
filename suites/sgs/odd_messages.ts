import assert from "node:assert/strict";
import { type Mme, test } from "gsmlab";
import { oneOnLte, SERVICE } from "./lib/scene.ts";

/** TS 29.118 §9.4.18 */
const CAUSE = { imsiUnknown: 3, wrongState: 7, missing: 8, invalid: 9, unknownMessage: 12 };
const STRANGER = [0x99, 0x99, 0x99, 0x99, 0x99, 0x99, 0x99, 0x99];

// TS 29.118 §7
export default test(async ({ lab, step }) => {
  const { mme, onLte, on2g } = await oneOnLte(lab);
  const { elements: update } = await lab.waitForMessage("SGsAP-LOCATION-UPDATE-REQUEST");
  const { imsi, mmeName } = update;
  const cases: [what: string, cause: number, ...Parameters<Mme["send"]>][] = [
    ["no IMSI", CAUSE.missing, "SGsAP-TMSI-REALLOCATION-COMPLETE", {}],
    [
      "a TMSI for an IMSI",
      CAUSE.invalid,
      "SGsAP-TMSI-REALLOCATION-COMPLETE",
      { imsi: [0xf4, 1, 2, 3, 4] },
    ],
    [
      "no MME name",
      CAUSE.missing,
      "SGsAP-LOCATION-UPDATE-REQUEST",
      { ...update, mmeName: undefined },
    ],
    [
      "a short MME name",
      CAUSE.invalid,
      "SGsAP-LOCATION-UPDATE-REQUEST",
      { ...update, mmeName: [1, 0x61] },
    ],
    [
      "no update type",
      CAUSE.missing,
      "SGsAP-LOCATION-UPDATE-REQUEST",
      { ...update, updateType: undefined },
    ],
    ["no area", CAUSE.missing, "SGsAP-LOCATION-UPDATE-REQUEST", { ...update, area: undefined }],
    ["no detach type", CAUSE.missing, "SGsAP-IMSI-DETACH-INDICATION", { imsi, mmeName }],
    [
      "a reserved detach type",
      CAUSE.invalid,
      "SGsAP-IMSI-DETACH-INDICATION",
      { imsi, mmeName, detachType: [0] },
    ],
    ["no EPS detach type", CAUSE.missing, "SGsAP-EPS-DETACH-INDICATION", { imsi, mmeName }],
    [
      "a reserved EPS detach type",
      CAUSE.invalid,
      "SGsAP-EPS-DETACH-INDICATION",
      { imsi, mmeName, epsDetachType: [0] },
    ],
    ["no cause", CAUSE.missing, "SGsAP-PAGING-REJECT", { imsi }],
    [
      "a stranger",
      CAUSE.imsiUnknown,
      "SGsAP-PAGING-REJECT",
      { imsi: STRANGER, cause: [CAUSE.imsiUnknown] },
    ],
    [
      "no paging before it",
      CAUSE.wrongState,
      "SGsAP-SERVICE-REQUEST",
      { imsi, service: SERVICE.sms },
    ],
    ["the wrong direction", CAUSE.unknownMessage, "SGsAP-RELEASE-REQUEST", { imsi }],
  ];
  for (const [what, cause, name, elements] of cases) {
    await step(`${name} with ${what}`, async () => {
      await mme.send(name, elements);
      const status = await lab.waitForMessage("SGsAP-STATUS", { timeoutMs: 5000 });
      assert.equal(status.cause, cause);
    });
  }
  await step("an SMS from a stranger is released", async () => {
    await mme.send("SGsAP-UPLINK-UNITDATA", { imsi: STRANGER, layer3: [0x09, 0x04] });
    const release = await lab.waitUntil(
      "the release",
      async () =>
        (await lab.messages("SGsAP-RELEASE-REQUEST")).find(
          ({ elements }) => String(elements.imsi) === String(STRANGER),
        ),
      { timeoutMs: 5000 },
    );
    assert.equal(release.cause, CAUSE.imsiUnknown);
  });
  await step("a status gets no answer, and the phone is still served", async () => {
    await mme.send("SGsAP-STATUS", { imsi, cause: [CAUSE.wrongState], erroneousMessage: [0x01] });
    await mme.waitForSms(await on2g.sendSms(onLte));
    assert.equal(
      (await lab.messages("SGsAP-STATUS")).filter(({ from }) => from.role === "MSC").length,
      cases.length,
    );
  });
});
