import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { shippedLibrary } from "../../../core/lab/request/library.ts";
import { DRIVEN_TYPES } from "../../../core/lab/resources/kinds.ts";
import { Lab } from "../../../runner-image/lab/lab.ts";
import { RunScope } from "../../../runner-image/host/scope/run-scope.ts";
import { TestScope } from "../../../runner-image/host/scope/test-scope.ts";
import { buildSctpStandIn } from "../../../virtual-lab/preload/build.ts";
import { buildCrashTracer } from "../../../virtual-lab/preload/build.ts";
import { aBts, aLab, aPlan, aRequest, decideOne, range } from "../../support/core.ts";
import { folderWith } from "../../support/files.ts";
import { LOCAL } from "./rig.ts";

const ARFCNS = { "GSM-850": 150, "GSM-900": 50, "GSM-1800": 860, "GSM-1900": 600 };
const CANNOT_SERVE = {
  "osmo-bts-virtual": ["dyn_ts", "dyn_ts_ipa"],
  "ipa-nanobts": ["codec_hr1", "dyn_ts"],
};
const ciphers = ["a5_0", "a5_1", "a5_3"];
const sctpStandIn = await buildSctpStandIn();
const crashTracer = await buildCrashTracer();

function labOf(type, subnet) {
  const power_supply = { type: "sispm", device: "x", port: 1 };
  const trx_list = [{ hw_addr: "02:00:00:00:00:01", net_device: "eth1", power_supply }];
  return aLab({
    ip_address: range(5, (n) => ({ addr: `127.9.${subnet}.${n + 1}` })),
    bts: Object.keys(ARFCNS).map((band, n) =>
      aBts(n, { type, band, ciphers, trx_list, addr: LOCAL }),
    ),
    arfcn: Object.entries(ARFCNS).map(([band, arfcn]) => ({ band, arfcn })),
    modem: range(4, (n) => ({ type: "virtual", imsi: `90170${n}`, ciphers })),
  });
}

async function startBsc(plan) {
  const options = {
    outputDir: folderWith(),
    signal: new AbortController().signal,
    sctpStandIn,
    crashTracer,
  };
  const scope = new TestScope(new RunScope(plan, { ...options, onEvent() {} }), "t", folderWith());
  const lab = new Lab(scope);
  const bsc = lab.bsc({ msc: lab.msc({ hlr: lab.hlr(), mgw: lab.mgw(), stp: lab.stp() }) });
  bsc.addBts(lab.bts());
  try {
    await bsc.start();
    return (await bsc.vty("show bts 0")).join("\n");
  } finally {
    await scope.teardown.run();
  }
}

describe("osmo-bsc", { concurrency: true }, () => {
  for (const [index, type] of DRIVEN_TYPES.bts.entries()) {
    test(`accepts ${type} with every shipped scenario that it can serve`, async () => {
      const lab = labOf(type, index);
      const refused = [];
      for (const [name, read] of shippedLibrary().scenarios) {
        const suite = { resources: { ip_address: [{ times: 5 }], bts: [{}] } };
        const request = aRequest(suite, { [name]: read().content.toString() });
        if (decideOne(lab, request).type === "refuse") {
          if (!request.wants.bts[0].type) refused.push(name);
          continue;
        }
        const shown = await startBsc(aPlan(lab, request)).catch((error) =>
          assert.fail(`${name}: ${error}`),
        );
        assert.match(shown, type === "ipa-nanobts" ? /of nanobts type/ : /of osmo-bts type/, name);
      }
      assert.deepEqual(refused.sort(), CANNOT_SERVE[type] ?? []);
    });
  }
});
