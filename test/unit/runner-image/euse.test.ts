// Every stock osmo-hlr crashes on a phone's answer to a question, so here a script plays the HLR.
import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:net";
import { test } from "node:test";
import { until } from "../../../core/waiting/until.ts";
import { readGsup, writeGsup } from "../../../gsm/capture/gsup.ts";
import { INTERFACES } from "../../../gsm/capture/interfaces.ts";
import { controlFrame, isControl } from "../../../gsm/capture/ipa-frame.ts";
import { decodeComponent, encodeComponent, textOf, ussdString } from "../../../gsm/coding/ussd.ts";
import { Euse } from "../../../runner-image/network/gsup/euse.ts";
import { eachFrame } from "../../../runner-image/network/osmocom/ipa-frames.ts";

const ADDRESS = `127.36.${(process.pid >> 8) & 0xff}.${process.pid & 0xff || 1}`;
const PHONE = { label: "phone", imsi: () => Promise.resolve("901700000000001") };

test("the USSD entity returns a phone's answer or its refusal, and ends the session", async (t) => {
  const states = [];
  const server = createServer((socket) => {
    socket.on("error", () => undefined).write(controlFrame("identityRequest"));
    eachFrame(socket, (frame) => {
      if (isControl(frame, "ping")) socket.write(controlFrame("pong"));
      const { ssInfo, ...session } = readGsup(frame)?.elements ?? {};
      states.push(...(session.sessionState ?? []));
      if (!ssInfo) return;
      const { id, operation, string } = decodeComponent(ssInfo);
      const answer =
        textOf(string) === "PIN?"
          ? { kind: "result", id, operation, string: ussdString("1234") }
          : { kind: "error", id, code: 72 };
      socket.write(
        writeGsup("Process SS Request", {
          ...session,
          sessionState: Buffer.of(2),
          ssInfo: encodeComponent(answer),
        }),
      );
    });
  });
  await once(server.listen(INTERFACES.GSUP.port, ADDRESS), "listening");
  t.after(() => server.close());
  const scope = {
    until: (wait) => until(wait, t.signal),
    teardown: { add: (_, undo) => t.after(undo) },
    run: { note: () => undefined },
    progress: () => undefined,
  };
  const euse = await Euse.connect(scope, { address: ADDRESS, name: "own" });
  assert.equal(await euse.ask(PHONE, "PIN?"), "1234");
  await assert.rejects(euse.ask(PHONE, "Busy?"), { status: 72 });
  assert.deepEqual(states.slice(0, 3), [1, 3, 1]);
});
