// The lab in which each release has made its fixtures.
import { aBts, aModem } from "./core.ts";
import { suiteOf, testFile } from "./virtual-run.ts";

const RESOURCES = { ip_address: [{}], bts: [{}], modem: [{}] };

/** A lab whose tests touch none of its devices. */
export const LAB = {
  "paths.conf": "state_dir: ./state\nsuites_dir: ./suites\n",
  "resources.conf": JSON.stringify({
    ip_address: [{ addr: "127.0.1.1" }],
    bts: [aBts(0, { type: "osmo-bts-virtual", addr: "127.0.2.1" })],
    arfcn: [{ arfcn: 860, band: "GSM-1800" }],
    modem: [aModem(0, { type: "virtual", imsi: "901700000000001" })],
  }),
  ...suiteOf(
    {
      "fail.ts": testFile(`await step("sum", () => assert.equal(1 + 1, 3));`),
      "pass.ts": testFile(`kpi("number", await lab.msisdn()); kpi("answer", 42);`),
      "t.ts": testFile(
        `await step("holding", () => new Promise(() => setInterval(() => {}, 1000)));`,
      ),
    },
    { resources: RESOURCES },
  ),
};
