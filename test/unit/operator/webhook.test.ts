import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:net";
import { test } from "node:test";
import { alertMessage, postOnce } from "../../../operator/schedules/webhook.ts";

test("a failed post gives its cause, and nothing of the URL", async () => {
  const server = createServer((socket) => socket.end("no TLS here"))
    .listen(0, "127.0.0.1")
    .unref();
  await once(server, "listening");
  const url = `https://127.0.0.1:${server.address().port}/hooks/secret`;
  assert.match(await postOnce(url, {}), /^its server could not be reached: ERR_SSL_\w+$/);
  server.close();
  assert.equal(await postOnce(url, {}), "its server could not be reached: ECONNREFUSED");
});

test("a message can mention nobody, and has no entity that Mattermost would show", () => {
  assert.equal(alertMessage("a", "`<!here>` & <@U1>").text, "gsmlab a: `'‹!here›' & ‹@U1›`");
});
