import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { test } from "node:test";
import { formatProblem } from "../../../core/documents/problems.ts";
import { packagePath } from "../../../core/package-files.ts";
import { isAtLeast } from "../../../runner-image/host/builds/programs.ts";
import { mistakesIn } from "../../../runner-image/host/builds/template-check.ts";
import { sourceOf, unusedFiles } from "../../../runner-image/host/builds/template-files.ts";
import { Templates } from "../../../runner-image/host/builds/templates.ts";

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

test("a variable without a value is named, also in a macro of another file", () => {
  const templates = new Templates({
    t: "a\n {{ net.mcx }}",
    u: '{% import "p" as p %}{{ p.m() }}',
    p: "{% macro m() %}\n\n  x {{ adress }}{% endmacro %}",
  });
  assert.throws(
    () => templates.render("t", "1", { net: {} }),
    /t:2: \{\{ net.mcx \}\} has no value/,
  );
  assert.throws(() => templates.render("u", "1", {}), /p:3: \{\{ adress \}\} has no value/);
});

test("the shipped templates pass the check of a lab's own", () => {
  const names = readdirSync(packagePath("templates"));
  assert.deepEqual(
    mistakesIn(Object.fromEntries(names.map((name) => [name, sourceOf(name, {})]))),
    [],
  );
});

test("the check finds a misspelt variable, field or tag, and a missing part", () => {
  const messageOf = (text) => mistakesIn({ "osmo-msc.cfg.njk": text }).map(formatProblem).join();
  assert.match(
    messageOf("\n{% if emergency_numbr %}x{% endif %}"),
    /:2: .*mean "emergency_number"/,
  );
  assert.match(messageOf('{% if not since("1.0") %}{{ net.mcx }}{% endif %}'), /net.mcx/);
  assert.match(messageOf("{% iff hlr %}"), /unknown block tag: iff/);
  assert.match(messageOf('{% include "gone.njk" %}'), /there is no template gone.njk/);
  const sound = "{% for key, each in { a: 1 } %}{{ key | upper }}{{ each is odd }}{% endfor %}";
  assert.equal(messageOf(sound), "");
});

test("a file that no template is or includes is refused, with the remedy", () => {
  const problemsOf = (files) => unusedFiles(files).map(formatProblem).join("\n");
  for (const name of ["osmo-hlr.cfg", "osmo-hlr.njk", "osmo-hrl.cfg.njk", "old/osmo-hlr.cfg.njk"])
    assert.match(problemsOf({ [name]: "" }), /replaces no template.*name it osmo-hlr.cfg.njk/);
  assert.match(problemsOf({ "osmo-bsc.cfg.tmpl": "" }), /port it .* as osmo-bsc.cfg.njk/);
  assert.match(problemsOf({ "a.njk": '{% include "b.njk" %}', "b.njk": "" }), /^a.njk.*\nb.njk/);
  assert.throws(() => new Templates({ "osmo-hlr.cfg": "" }).requireAllUsed(), { name: "LabError" });
  const sound = {
    "osmo-hlr.cfg.njk": '{% include "site/a.cfg" %}',
    "site/a.cfg": '{% from "b.njk" import m %}',
    ...Object.fromEntries(
      [
        "b.njk",
        "parts.njk",
        "osmo-hlr.cfg.tmpl",
        "srsenb.conf.tmpl",
        "osmo-hlr.cfg.njk~",
        ".keep",
      ].map((name) => [name, ""]),
    ),
  };
  assert.equal(problemsOf(sound), "");
});
