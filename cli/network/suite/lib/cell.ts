// Tries on one cell all that the network's files offer there.
import assert from "node:assert/strict";
import type { Network, PacketNetwork, TestContext } from "gsmlab";
import { tryCalls, tryHandovers } from "./calls.ts";
import type { Scene } from "./scene.ts";

export async function tryCell(
  context: TestContext,
  label: string,
  packetData: boolean,
): Promise<void> {
  const { lab, step, note } = context;
  const cell = await lab.bts({ label });
  const network = await lab.startNetwork({ bts: [cell], packetData });
  const offer = await lab.offerOf(cell);
  for (const line of offer.leftOut) note(`Left out: ${line}.`);
  const [alice, bob] = await step("attach", () => network.attach(lab.modem(), lab.modem()));
  const scene = { ...context, network, cell, offer, alice, bob };
  for (const part of [trySms, tryUssd, tryCalls, tryHandovers, tryPacketData, tryNewcomer])
    await part(scene);
  await step("everything is released", () => network.waitForRelease());
}

async function trySms({ step, offer, alice, bob }: Scene): Promise<void> {
  if (offer.hasSms) await step("SMS", async () => bob.waitForSms(await alice.sendSms(bob)));
  for (const { esme, numbers } of offer.esmes) {
    const { systemId } = await esme.credentials();
    for (const number of numbers) {
      await step(`SMS to ${number}, for the ESME ${systemId}`, async () =>
        esme.waitForSms(await alice.sendSms(number)),
      );
    }
    await step(`SMS from the ESME ${systemId}`, async () => {
      const sms = { to: await bob.msisdn(), text: `From ${esme.msisdn}` };
      await esme.submit(sms);
      await bob.waitForSms(sms);
    });
  }
}

async function tryUssd({ step, network, offer, alice }: Scene): Promise<void> {
  for (const { code, answer } of offer.ussd) {
    await network.waitForRelease();
    await step(`USSD ${code}`, async () => {
      const wanted = answer === "stand-in" ? code : await alice[answer]();
      const reply = await alice.ussd(code);
      assert.ok(reply.includes(wanted), `The answer to ${code} is "${reply}", without ${wanted}`);
    });
  }
}

async function tryPacketData({ step, network, offer, alice }: Scene): Promise<void> {
  if (!hasPacketData(network)) return;
  for (const { apn, protocol } of offer.apns) {
    await step(`packet data with the APN ${apn}`, async () => {
      const context = await network.activate(alice, { apn, protocol });
      await context.ping(network.internet);
      await context.deactivate();
    });
  }
}

function hasPacketData(network: Network): network is PacketNetwork {
  return "sgsn" in network;
}

async function tryNewcomer({ lab, step, network, offer }: Scene): Promise<void> {
  if (!offer.onDemand) return;
  await step("a subscriber is made on demand", async () => {
    const carol = await lab.modem();
    const imsi = await carol.imsi();
    await carol.connect(network.plmn);
    await lab.waitUntil("the HLR to make the subscriber", async () =>
      (await network.hlr.vty(`subscriber imsi ${imsi} show`)).includes(`    IMSI: ${imsi}`),
    );
    if (offer.onDemand === "service") await network.waitForAttach(carol);
    await carol.disconnect();
  });
}
