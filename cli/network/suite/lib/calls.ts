import assert from "node:assert/strict";
import type { Call, HandsetTraits, Offer } from "gsmlab";
import type { Scene } from "./scene.ts";

type Speech = Offer["speech"][number];

/** Each TRX gets a call with each of its codecs, and with each cipher. */
export async function tryCalls(scene: Scene): Promise<void> {
  const { speech, ciphers } = scene.offer;
  for (const trx of new Set(speech.map((each) => each.trx))) {
    const own = speech.filter((each) => each.trx === trx);
    for (let turn = 0; turn < Math.max(own.length, ciphers.length); turn++) {
      const [wanted, cipher] = [own[turn % own.length], ciphers[turn % ciphers.length]];
      if (!wanted || !cipher) continue;
      const name = `call on TRX ${trx} with ${wanted.codec} and ${cipher}`;
      await scene.step(name, async () => {
        await scene.network.waitForRelease();
        const isHalf = wanted.codec.startsWith("hr");
        if (isHalf) await markFullRate(scene, "borken");
        await tryCall(scene, wanted, cipher);
        if (isHalf) await markFullRate(scene, "unused");
      });
    }
  }
}

/** A network may give half rate only when it has no TCH/F left. */
async function markFullRate({ network, cell }: Scene, state: "borken" | "unused"): Promise<void> {
  for (const [trx, { timeslots }] of (await cell.describe()).trx.entries()) {
    for (const timeslot of [...timeslots.keys()].filter((each) => timeslots[each] === "TCH/F"))
      await network.bsc.vty(
        `bts ${numberOf(cell.label)} trx ${trx} timeslot ${timeslot} sub-slot 0 ${state}`,
      );
  }
}

function numberOf(label: string): string {
  return label.replace("bts", "");
}

async function tryCall(
  scene: Scene,
  wanted: Speech,
  cipher: Offer["ciphers"][number],
): Promise<void> {
  const { lab, network, cell, alice, bob, note } = scene;
  // osmo-msc gives no half rate to a phone whose only such codec is hr1.
  const codecs = wanted.codec === "hr1" ? (["hr1", "hr3"] as const) : [wanted.codec];
  const call = await callWith(scene, { codecs: [...codecs], ciphers: [cipher] });
  const { codec, cipher: used } = await network.bsc.waitForChannel({ modem: alice });
  assert.equal(
    used,
    cipher,
    `The call has the cipher ${used}, though the phones have only ${cipher}`,
  );
  if (codec !== wanted.codec)
    note(
      `Left out: on ${cell.label}, calls with ${wanted.codec}: the network gives ${codec} to phones that ask for it.`,
    );
  else if (await moveTo(scene, wanted)) await lab.waitForSpeech(alice, bob);
  await call.hangUp();
}

/** Says whether a phone had to move, for the call to use that TRX. */
async function moveTo(
  { network: { bsc }, alice }: Scene,
  { trx, timeslots }: Speech,
): Promise<boolean> {
  if ((await bsc.channels()).some((channel) => channel.trx === trx && channel.codec)) return false;
  const from = await bsc.waitForChannel({ modem: alice });
  const place = `bts ${from.bts} trx ${from.trx} timeslot ${from.timeslot} sub-slot ${from.subslot}`;
  await bsc.vty(`${place} reassign-to trx ${trx} timeslot ${timeslots.at(-1)} sub-slot 0`);
  await bsc.waitForChannel({ modem: alice, trx });
  return true;
}

/** Only one neighbour is on the air at a time, since two may have the same ARFCN. */
export async function tryHandovers(scene: Scene): Promise<void> {
  const { lab, step, network, offer, alice, bob } = scene;
  for (const { label, codec } of offer.neighbours) {
    await step(`handover to ${label}`, async () => {
      await network.waitForRelease();
      const call = await callWith(scene, { codecs: [codec], ciphers: offer.ciphers });
      const neighbour = await lab.bts({ label });
      await network.addBts(neighbour);
      await neighbour.start();
      await network.waitForBts(neighbour);
      await lab.waitUntil(`the timeslots of ${label} to be enabled`, async () => {
        const timeslots = await network.bsc.vty(`show timeslot ${numberOf(label)}`);
        const count = (pattern: RegExp): number =>
          timeslots.filter((line) => pattern.test(line)).length;
        return count(/Oper 'Enabled'/) >= count(/phys cfg (?!NONE)/);
      });
      await network.bsc.handOver(alice, neighbour);
      await lab.waitForSpeech(alice, bob);
      await call.hangUp();
      await network.waitForRelease();
      await neighbour.stop();
      await network.attach(alice, bob);
    });
  }
}

async function callWith({ lab, alice, bob }: Scene, traits: HandsetTraits): Promise<Call> {
  for (const modem of [alice, bob]) await (await lab.handset(modem)).equip(traits);
  return lab.call(alice, bob);
}
