import { test } from "gsmlab";

const EQUIPMENT_FAILURE = 0x20;
const DYNAMIC = [2, 3];

// A dynamic timeslot still carries calls after it has refused to become a PDCH, or has answered late.
export default test(async ({ lab }) => {
  const relay = await lab.relay();
  const bts = await lab.bts();
  for (const timeslot of DYNAMIC) await bts.setTimeslot(0, timeslot, "TCH/F_TCH/H_PDCH");
  for (const timeslot of [4, 5, 6, 7]) await bts.setTimeslot(0, timeslot, "PDCH");
  const nack = { name: "Channel Activation Nack", elements: { cause: EQUIPMENT_FAILURE } } as const;
  await relay.answer("Channel Activation", nack, { times: 1 });
  const late = await relay.hold("Channel Activation Ack", { times: 1 });
  const network = await lab.startNetwork({ bts: [bts], packetData: true });
  const untilBroken = (count: number): Promise<unknown> =>
    lab.waitUntil(`${count} broken timeslots`, async () => {
      const lines = await network.bsc.vty("show fsm-instances timeslot");
      return lines.filter((line) => line.includes("BORKEN")).length === count;
    });

  await untilBroken(1);
  await late.release();
  await untilBroken(0);
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  await lab.call(alice, bob);
  for (const timeslot of DYNAMIC) await network.bsc.waitForChannel({ timeslot });
});
