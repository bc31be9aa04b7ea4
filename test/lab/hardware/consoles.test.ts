// A console can write any file. The GGSN's can run commands too.
import assert from "node:assert/strict";
import { test } from "node:test";
import { execa } from "execa";
import { testFile } from "../../support/virtual-run.ts";
import { LOCAL, runWith } from "./rig.ts";

const CONSOLE_PORTS = "sport >= 4236 and sport <= 4267";
const BTS = { type: "osmo-bts-virtual", addr: LOCAL };

test("no daemon's VTY or CTRL listens on the network, and the test reaches each", async (t) => {
  const files = {
    "suites/packets/t.ts": testFile(`
      const network = await lab.startNetwork({ packetData: true });
      const { stp, hlr, msc, bsc, sgsn, ggsn, cells: [bts] } = network;
      for (const each of [stp, hlr, msc, bsc, sgsn, ggsn, await bts.pcu()])
        assert.match(String(await each.vtySession("show version")), /Osmo/);
      for (const each of [hlr, msc, bsc, sgsn, ggsn])
        await assert.rejects(each.ctrl("nothing"), /Command not found/);
      await step("on the air", () => new Promise(() => {}));`),
  };
  const run = runWith(BTS, ["packets"], { files });
  t.after(() => (run.command.kill("SIGINT"), run.command));
  await run.prints("on the air");

  const { stdout } = await execa("ss", ["-Hltnp", CONSOLE_PORTS], { lines: true });
  const programs = new Set(stdout.map((line) => /"osmo-(\w+)/.exec(line)[1]));
  const all = ["bsc", "bts", "ggsn", "hlr", "mgw", "msc", "pcu", "sgsn", "stp"];
  assert.deepEqual([...programs].sort(), all);
  const open = stdout.filter((line) => !line.split(/\s+/)[3].startsWith("127."));
  assert.deepEqual(open, []);
});

test("a lab's own template cannot open a console to the network, nor do without the password", async () => {
  const files = {
    "paths.conf": "state_dir: state\ntemplates_dir: templates",
    "templates/osmo-hlr.cfg.njk":
      "line vty\n no login\n bind {{ address }}\nctrl\n bind 0.0.0.0\nhlr\n gsup\n  bind ip {{ address }}\n",
    "suites/cell/t.ts": testFile(`const hlr = await lab.hlr();
      await hlr.start();
      await assert.rejects(hlr.ctrl("nothing"), /Command not found/);
      const listening = (await import("node:child_process")).execSync("ss -Hltn '${CONSOLE_PORTS}'");
      const hosts = String(listening).match(/\\S+(?=:425[89])/g);
      assert.deepEqual(hosts.map((host) => host.slice(0, 4)), ["127.", "127."]);
      let greeting = "";
      for await (const text of (await import("node:net")).connect(4258, hosts[0]))
        if (/(Password:|>) $/.test((greeting += text))) break;
      assert.match(greeting, /Password: $/);
      console.log((await hlr.vty("show running-config")).join("\\n"));`),
  };
  const run = await runWith(BTS, ["cell", "-t", "=t"], { files }).ended();
  assert.equal(run.outcome, "Passed", run.all);
  for (const file of ["test.log", "osmo-hlr_10.9.0.1/osmo-hlr.cfg"])
    assert.match(run.read(`t.ts/${file}`), /password \[\w+\]$/m);
});
