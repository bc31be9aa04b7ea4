// Hold and tones against a scripted network, since osmo-msc's own call handler refuses both.
import assert from "node:assert/strict";
import { EventEmitter } from "node:events";
import { Duplex } from "node:stream";
import { test } from "node:test";
import { setImmediate } from "node:timers/promises";
import { readLayer3 } from "../../../gsm/capture/layer3.ts";
import { Pulse, pulsesUntil } from "../../../core/waiting/pulse.ts";
import { decodeLayer3 } from "../../../gsm/coding/layer3.ts";
import { AtPort } from "../../../virtual-lab/phone/at/at-port.ts";
import { addCallCommands } from "../../../virtual-lab/phone/at/call-commands.ts";
import { CallControl } from "../../../virtual-lab/phone/cc/call-control.ts";

/** TS 24.008 §10.4 */
const ANSWERS = {
  Connect: 0x0f,
  Hold: 0x19,
  Retrieve: 0x1d,
  "Start DTMF": 0x36,
  "Stop DTMF": 0x32,
  Disconnect: 0x2d,
};

function startPhone(t) {
  const [sent, lines] = [[], []];
  const connection = Object.assign(new EventEmitter(), {
    mode: 1,
    changed: new Pulse(),
    until: (_, condition) => pulsesUntil(connection.changed, condition, 1000),
    send(message) {
      const [{ name }] = readLayer3(message, true);
      sent.push(`${name} ${(message[0] >> 4) & 7}`);
      if (ANSWERS[name]) queueMicrotask(() => say(message[0] ^ 0x80, ANSWERS[name]));
    },
  });
  const say = (...octets) => {
    connection.emit("message", decodeLayer3(Buffer.from(octets)));
    connection.changed.fire();
  };
  const equipment = { traits: { callWaiting: true } };
  const phone = {
    radio: new EventEmitter(),
    mobility: {},
    sim: { imsi: "1" },
    equipment,
    log() {},
    reportTrouble: assert.fail,
  };
  phone.calls = new CallControl(phone);
  phone.radio.emit("connection", connection);
  const write = (chunk, _, done) => (lines.push(...String(chunk).match(/.+/g)), done());
  const stream = new Duplex({ read() {}, write });
  addCallCommands(new AtPort(stream, assert.fail), phone);
  t.after(() => stream.destroy());
  const ask = async (command) => {
    lines.length = 0;
    stream.push(`AT${command}\r`);
    await setImmediate();
    return [...lines];
  };
  return {
    ask,
    ring: (transaction) => say((transaction << 4) | 3, 0x05),
    sent: () => sent.splice(0),
    /** Each call's number and status. */
    listed: async () =>
      (await ask("+CLCC")).flatMap(
        (line) => /CLCC: (\d),\d,(\d)/.exec(line)?.slice(1).join(":") ?? [],
      ),
  };
}

test("a phone holds one call for a waiting one, swaps them, sends tones and returns", async (t) => {
  const { ask, ring, sent, listed } = startPhone(t);
  ring(0);
  await listed();
  await ask("A");
  ring(1);
  assert.deepEqual(await listed(), ["1:0", "2:5"]);
  sent();

  await ask("+CHLD=2");
  assert.deepEqual(
    [sent(), await listed()],
    [
      ["Hold 0", "Connect 1"],
      ["1:1", "2:0"],
    ],
  );
  await ask("+CHLD=2");
  assert.deepEqual(
    [sent(), await listed()],
    [
      ["Hold 1", "Retrieve 0"],
      ["1:0", "2:1"],
    ],
  );
  assert.deepEqual(await ask("+VTS=1;+VTS=#"), ["OK"]);
  assert.deepEqual(sent(), ["Start DTMF 0", "Stop DTMF 0", "Start DTMF 0", "Stop DTMF 0"]);
  await ask("+CHLD=1");
  assert.deepEqual(
    [sent(), await listed()],
    [["Disconnect 0", "Release Complete 0", "Retrieve 1"], ["2:0"]],
  );
});
