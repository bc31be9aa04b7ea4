import assert from "node:assert/strict";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { test } from "gsmlab";

/** Where a datagram has its two texts. */
const [IMSI_AT, SCENARIO_AT] = [4, 52];

export default test(async ({ lab }) => {
  const socket = createSocket("udp4").bind(0, "127.0.0.1").unref();
  await once(socket, "listening");
  const heard = new Set<string>();
  socket.on("message", (datagram) => {
    const textAt = (at: number): string => datagram.toString("latin1", at, datagram.indexOf(0, at));
    heard.add(`${textAt(SCENARIO_AT)} ${textAt(IMSI_AT)}`);
  });
  const feed = [`destination 127.0.0.1 ${socket.address().port}`, "scenario drive"];
  const bsc = ["network", ...feed.map((line) => ` meas-feed ${line}`)];
  const network = await lab.startNetwork({ config: { bsc } });
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());

  await lab.call(alice, bob);
  for (const modem of [alice, bob]) {
    const expected = `drive ${await modem.imsi()}`;
    const seen = (): string => [...heard].join(", ");
    await lab.waitUntil(`a measurement of ${modem.label}`, () => heard.has(expected), { seen });
  }
  assert.ok([...heard].every((each) => each.startsWith("drive ")));
});
