import assert from "node:assert/strict";
import { test } from "node:test";
import { packagesThatRan, whyUntested } from "../../../../../core/builds/trials/usage.ts";

const ran = (...paths) => paths.map((path) => ({ name: /[\w-]+$/.exec(path)[0], path }));

test("a trial is tested if one of its programs ran", () => {
  const programs = ran("/t/trial/osmo-bts/bin/osmo-bts-trx", "/usr/bin/osmo-hlr");
  assert.deepEqual(packagesThatRan(["osmo-bts", "osmo-sgsn"], programs), ["osmo-bts"]);
  assert.equal(whyUntested(["osmo-bts", "osmo-sgsn"], programs), undefined);
  assert.match(whyUntested(["osmo-sgsn"], ran("/usr/bin/osmo-hlr")), /has osmo-sgsn.* osmo-hlr/);
});

test("a device's own program and the node's PCU are not the trial's", () => {
  const packages = ["osmo-trx", "osmo-pcu-sysmo"];
  assert.deepEqual(packagesThatRan(packages, ran("pc:osmo-trx-uhd", "/usr/bin/osmo-pcu")), []);
  const copied = ran("pc:/tmp/x/bin/osmo-trx-uhd", "bts:/tmp/x/bin/osmo-pcu");
  assert.deepEqual(packagesThatRan(packages, copied), packages);
});
