import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import fc from "fast-check";
import { Sim } from "../../../virtual-lab/phone/sim/sim.ts";

const hex128 = fc
  .uint8Array({ minLength: 16, maxLength: 16 })
  .map((bytes) => Buffer.from(bytes).toString("hex"));

/** Checks a SIM against what osmo-auc-gen prints, which `check` gets by name. */
function compare(auth_algo, flags, check) {
  const property = fc.property(hex128, hex128, hex128, (ki, opc, rand) => {
    const output = execFileSync("osmo-auc-gen", [...flags(opc), "-k", ki, "-r", rand]).toString();
    const printed = (name) =>
      Buffer.from(new RegExp(`^${name}:\\s+(\\w+)`, "m").exec(output)[1], "hex");
    check(new Sim({ imsi: "901700000000001", ki, opc, auth_algo }), printed);
  });
  fc.assert(property, { seed: 6, numRuns: 25 });
}

const FLAGS = {
  comp128v1: () => ["-2", "-a", "COMP128v1"],
  xor: () => ["-2", "-a", "XOR"],
  milenage: (opc) => ["-3", "-a", "MILENAGE", "-o", opc, "-s", "1234"],
};

for (const [algorithm, flags] of Object.entries(FLAGS)) {
  test(`a SIM with ${algorithm} has the answer and the key of osmo-auc-gen`, () => {
    compare(algorithm, flags, (sim, printed) => {
      assert.deepEqual(sim.authenticate(printed("RAND"), 0), printed("SRES"));
      assert.deepEqual(sim.kc, printed("Kc"));
    });
  });
}

test("a USIM gives its whole answer for a true token, and none for a forged one", () => {
  compare("milenage", FLAGS.milenage, (sim, printed) => {
    const forged = printed("AUTN");
    forged[3] ^= 1;
    assert.equal(sim.authenticate(printed("RAND"), 0, forged), undefined);
    assert.deepEqual(sim.authenticate(printed("RAND"), 0, printed("AUTN")), printed("RES"));
    assert.deepEqual(sim.kc, printed("Kc"));
  });
});
