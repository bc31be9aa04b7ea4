import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import fc from "fast-check";
import { Sim } from "../../../virtual-lab/phone/sim/sim.ts";

const hex128 = fc
  .uint8Array({ minLength: 16, maxLength: 16 })
  .map((bytes) => Buffer.from(bytes).toString("hex"));

for (const [auth_algo, name] of Object.entries({ comp128v1: "COMP128v1", xor: "XOR" })) {
  test(`a SIM with ${auth_algo} answers as osmo-auc-gen does`, () => {
    const property = fc.property(hex128, hex128, (ki, rand) => {
      const output = execFileSync("osmo-auc-gen", ["-2", "-a", name, "-k", ki, "-r", rand], {
        encoding: "utf8",
      });
      const sres = new Sim({ imsi: "901700000000001", ki, auth_algo }).authenticate(
        Buffer.from(rand, "hex"),
        0,
      );
      assert.equal(sres.toString("hex"), /SRES:\s+(\w+)/.exec(output)[1]);
    });
    fc.assert(property, { seed: 6, numRuns: 25 });
  });
}
