import assert from "node:assert/strict";
import { test } from "gsmlab";

const AMR = 112;
// A silence descriptor of 39 bits, with a request for mode 2 (RFC 4867 §4.3, §4.4).
const OCTET_ALIGNED = [0x20, 0x44, 0xff, 0xff, 0xff, 0xff, 0xfc];
const BANDWIDTH_EFFICIENT = [0x24, 0x7f, 0xff, 0xff, 0xff, 0xff, 0x00];

// A gateway converts between the two formats of AMR.
export default test(async ({ lab }) => {
  const mgw = await lab.mgw();
  await mgw.start();
  const agent = await lab.callAgent(mgw);
  const connect = async (endpoint: string | number[] | undefined, isAligned: 0 | 1) => {
    const rtp = await agent.openRtp();
    const sdp = await rtp.describe(
      AMR,
      `rtpmap:${AMR} AMR/8000`,
      `fmtp:${AMR} octet-align=${isAligned}`,
    );
    const elements = { endpoint, callId: "1", mode: "sendrecv", sdp };
    return { rtp, gateway: await agent.command({ name: "CRCX", elements }) };
  };
  const aligned = await connect("rtpbridge/*@mgw", 1);
  const efficient = await connect(aligned.gateway.elements.endpoint, 0);

  await aligned.rtp.send(aligned.gateway, AMR, OCTET_ALIGNED);
  assert.deepEqual((await efficient.rtp.waitForPacket()).payload, BANDWIDTH_EFFICIENT);
  await efficient.rtp.send(efficient.gateway, AMR, BANDWIDTH_EFFICIENT);
  assert.deepEqual((await aligned.rtp.waitForPacket()).payload, OCTET_ALIGNED);
});
