import assert from "node:assert/strict";
import { test } from "node:test";
import { recordFault } from "../../../../../core/planning/ledger/health.ts";
import { emptyLedger } from "../../../../../core/planning/ledger/ledger.ts";
import { decide } from "../../../../../core/planning/planner/decide.ts";
import { aLab, aModem, aRun, hold, labelsOf, range, wanting } from "../../../../support/core.ts";

const lab = aLab({ modem: range(3, aModem), ip_address: [{ addr: "10.0.0.1" }] });
const ids = lab.pool.ofKind("modem").map(({ id }) => id);
const modems = (times) => wanting({ modem: [{ times }] });
const quarantined = (...numbers) =>
  numbers.reduce(
    (ledger, n) =>
      recordFault(
        ledger,
        { deviceId: ids[n], message: "" },
        { now: new Date(), quarantineAfter: 1 },
      ),
    emptyLedger(),
  );
const check = (ledger, request, n) =>
  decide({ lab, ledger, waiting: [aRun("check", request, { checks: ids[n] })] })[0];

test("a health check gets its device, which an equal run beside it does not", () => {
  const waiting = [aRun("plain", modems(3)), aRun("check", modems(3), { checks: ids[2] })];
  const [plain, checking] = decide({ lab, ledger: quarantined(2), waiting });
  assert.equal(plain.reason, "Unavailable");
  assert.deepEqual(labelsOf(checking, "modem"), ["m2", "m0", "m1"]);
});

test("it waits for a healthy partner rather than take a quarantined one", () => {
  const { ledger } = hold(lab, quarantined(0, 2), "other", modems(1));
  assert.match(check(ledger, modems(2), 2).message, /held by other/);
});

test("devices that have no healthy partner are checked together", () => {
  assert.deepEqual(labelsOf(check(quarantined(0, 1, 2), modems(2), 2), "modem"), ["m2", "m0"]);
});

test("a suite that has no use for the device cannot check it", () => {
  assert.match(check(quarantined(2), wanting({ ip_address: [{}] }), 2).message, /no use for/);
});
