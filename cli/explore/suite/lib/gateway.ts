// Asks a gateway what its usual clients never would.
import type { Draft, Elements } from "gsmlab";
import type { Stage } from "./stage.ts";
import { succeedsWithin } from "./time.ts";

const FULL_RATE = 3;
const FRAME = [0xd0, ...Array<number>(32).fill(0x55)];
const CALL = "2a";

/**
 * On an endpoint that has one connection. In the command, `own` stands for that endpoint and that
 * connection, and for a description of a port. A packet then goes to each port of the gateway.
 */
export async function askGateway(stage: Stage, { name, elements = {} }: Draft): Promise<void> {
  const { lab, network } = stage.scene;
  const agent = await lab.callAgent(network.mscMgw);
  const [near, far] = [await agent.openRtp(), await agent.openRtp()];
  const sound = { endpoint: "rtpbridge/*@mgw", callId: CALL, mode: "sendrecv" };
  const first = await agent.command({
    name: "CRCX",
    elements: { ...sound, sdp: await near.describe(FULL_RATE) },
  });
  const own: Elements = { ...first.elements, callId: CALL, sdp: await far.describe(FULL_RATE) };
  const filled = Object.entries(elements).map(([key, value]) => [
    key,
    value === "own" ? Reflect.get(own, key) : value,
  ]);
  const response = await agent
    .command({ name, elements: Object.fromEntries(filled) })
    .catch(() => undefined);
  const code = Buffer.from(response?.elements.responseCode ?? []).toString();
  stage.note("result", `The gateway's response to ${name}`, code || "none");

  await near.send(first, FULL_RATE, FRAME);
  if (response?.elements.mediaPort) await far.send(response, FULL_RATE, FRAME);
  for (const [which, port] of [
    ["first", near],
    ["second", far],
  ] as const) {
    const hears = await succeedsWithin(100, port.waitForPacket({ timeoutMs: 50 }));
    stage.note("result", `The ${which} party`, hears ? "gets a packet" : "gets no packet");
  }
  for (const { endpoint } of [first.elements, response?.elements ?? {}])
    if (endpoint) await agent.command({ name: "DLCX", elements: { endpoint } });
}
