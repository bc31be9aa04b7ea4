import assert from "node:assert/strict";
import { test } from "node:test";
import { Rejections } from "../../../runner-image/network/daemons/rejections.ts";

const IMSI = "901700000000001";
const REJECT = `DMM INFO msc_a(IMSI-${IMSI}:GERAN-A-1:LU){MSC_A_ST_AUTH_CIPH}: LOCATION UPDATING REJECT`;

function reasonAfter(...lines) {
  const rejections = new Rejections();
  for (const line of lines) rejections.read(line);
  return rejections.since(IMSI, 0);
}

test("a refused IMEI is a final rejection, and one with no reason is not", () => {
  const nack = `DVLR DEBUG vlr_lu_fsm(IMSI-${IMSI}:GERAN-A-1:LU): Received Event VLR_ULA_E_HLR_IMEI_NACK`;
  assert.equal(reasonAfter(nack, REJECT), "IMEI not accepted");
  assert.equal(reasonAfter(REJECT), undefined);
});
