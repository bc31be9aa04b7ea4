import assert from "node:assert/strict";
import { Duplex } from "node:stream";
import { test } from "node:test";
import { setImmediate } from "node:timers/promises";
import { Pulse } from "../../../core/waiting/pulse.ts";
import { AtPort } from "../../../virtual-lab/phone/at/at-port.ts";
import { addCallCommands } from "../../../virtual-lab/phone/at/call-commands.ts";

function modem(t) {
  t.mock.timers.enable({ apis: ["setInterval"] });
  const lines = [];
  const write = (chunk, _, done) => (lines.push(...String(chunk).match(/.+/g)), done());
  const stream = new Duplex({ read() {}, write });
  const calls = { changed: new Pulse(), living: [] };
  const port = new AtPort(stream, assert.fail);
  addCallCommands(port, { calls });
  return {
    port,
    heard: () => lines.splice(0),
    has: (call) => ((calls.living = [call]), calls.changed.fire()),
    ask: (command) => (stream.push(`AT${command}\r`), setImmediate()),
  };
}

test("a call's end is repeated until the host has seen it, and only then comes the next", async (t) => {
  const { heard, has, ask } = modem(t);
  has({ state: "active", number: "1", isIncoming: false });
  await ask("+CLCC");
  heard();
  has({ state: "call-received", number: "2", isIncoming: true });
  t.mock.timers.tick(1000);
  assert.deepEqual(heard(), ["NO CARRIER: 1", "NO CARRIER: 1"]);

  const ring = ["+CRING: VOICE", '+CLIP: "2",129'];
  await ask("+CLCC");
  t.mock.timers.tick(1000);
  assert.deepEqual(heard(), ["OK", ...ring, ...ring]);
  await ask("+CLCC");
  t.mock.timers.tick(5000);
  assert.deepEqual(heard(), ['+CLCC: 1,1,4,0,0,"2",129', "OK"]);
});

test("a hushed port keeps its notices for later", async (t) => {
  const { port, heard, ask } = modem(t);
  port.add([{ match: /^\+HUSH=(.)/, run: (on) => port.hush(on === "1") }]);
  await ask("+HUSH=1");
  port.notify("+CMT");
  await ask("+CRC=1");
  await ask("+HUSH=0");
  assert.deepEqual(heard(), ["OK", "OK", "OK", "+CMT"]);
});
