import assert from "node:assert/strict";
import { test } from "node:test";
import { isAtLeast } from "../../../runner-image/builds/programs.ts";
import { Templates } from "../../../runner-image/builds/templates.ts";

test("releases compare by number, and a build of unknown version is the newest", () => {
  const versions = ["1.9.0", "1.9.0.42-abcd", "1.10.0", "1.13.0", "2.0", "unknown"];
  assert.deepEqual(
    versions.map((version) => isAtLeast(version, "1.10")),
    [false, false, true, true, true, true],
  );
});

test("a template is not HTML, and sees the daemon's version", () => {
  const templates = new Templates({ t: '{{ name }} {{ "new" if since("1.10") else "old" }}' });
  assert.equal(templates.render("t", "1.9.0", { name: "a&<b" }), "a&<b old");
});

test("a value with a line break cannot add a command", () => {
  const render = () => new Templates({ t: "" }).render("t", "1", { net: { name: "x\nshutdown" } });
  assert.throws(render, /t, net, name: expected one line of text/);
});

test("the MSC's gateway moves to a node of its own with release 1.10", () => {
  const net = {
    mcc: "901",
    mnc: "70",
    short_name: "a b",
    long_name: "c",
    encryption: "a5_3",
    authentication: "required",
  };
  const point = { point_code: "0.0.1", port: 2906, address: "127.0.0.5", routing_context: 1 };
  const peers = { address: "127.0.0.5", stp: "127.0.0.1", hlr: "127.0.0.2", mgw: "127.0.0.3" };
  const values = {
    ...peers,
    net,
    point,
    osmux: "off",
    smpp: { port: 2775, policy: "closed", esmes: [] },
  };
  const render = (version) => new Templates({}).render("osmo-msc.cfg.njk", version, values);
  assert.match(render("1.9.0"), /^msc\n mgw remote-ip 127\.0\.0\.3$/m);
  assert.match(render("1.13.0"), /^ mgw 0\n {2}remote-ip 127\.0\.0\.3$/m);
  assert.doesNotMatch(render("1.13.0"), /mgw remote-ip/);
});
