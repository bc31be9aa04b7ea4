import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:net";
import { test } from "node:test";
import { setImmediate } from "node:timers/promises";
import { CtrlClient } from "../../../runner-image/network/osmocom/ctrl-client.ts";
import { dial } from "../../../runner-image/host/process/consoles.ts";

const frame = (text) =>
  Buffer.concat([Buffer.of((text.length + 1) >> 8, text.length + 1, 0xee, 0), Buffer.from(text)]);

async function clientOf(t, answer) {
  const server = createServer({ noDelay: true }, (socket) =>
    socket.on("data", () => answer(socket)),
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  const client = new CtrlClient("the daemon", () => dial("127.0.0.1", server.address().port));
  t.after(() => (client.close(), server.close()));
  return client;
}

test("a long CTRL answer is put together from its pieces, past traps", async (t) => {
  const list = "901700000000001,1001\n".repeat(500);
  const bytes = Buffer.concat([frame("TRAP 0 a b"), frame(`GET_REPLY 1 list ${list}`)]);
  const client = await clientOf(t, async (socket) => {
    for (let start = 0; start < bytes.length; start += start + 1) {
      socket.write(bytes.subarray(start, 2 * start + 1));
      await setImmediate();
    }
  });
  assert.equal(await client.get("list"), list);
});

test("a CTRL question fails when the daemon hangs up", async (t) => {
  const client = await clientOf(t, (socket) => socket.end(Buffer.of(0, 9, 0xee)));
  await assert.rejects(client.get("list"), /the daemon's CTRL closed the connection/);
});
