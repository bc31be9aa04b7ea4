// What a sound network does. `alice` has a part in each.
import assert from "node:assert/strict";
import type { Euse, Mme, Procedure, Scene, Trunk } from "gsmlab";
import { firstCellOf, packetNetworkOf } from "./network.ts";
import { activate, connect, hangUp, newText, peerOf, switchOn, talk, text } from "./steps.ts";
import { pause, SOON } from "./time.ts";

export const btsStart: Procedure = {
  needs: { trx: 2 },
  async run(scene) {
    const cell = firstCellOf(scene);
    await cell.signal("SIGKILL");
    await pause(2000);
    await scene.network.waitForBts(cell, { timeoutMs: 30_000 });
    await scene.alice.disconnect();
    await switchOn(scene);
  },
};

/** The VLR has forgotten her TMSI, and so asks who she is. */
export const attach: Procedure = {
  async prepare({ network, alice }) {
    await alice.disconnect();
    await network.msc.vty(`subscriber imsi ${await alice.imsi()} expire`);
  },
  run: switchOn,
};

export const detach: Procedure = {
  async run({ network, alice }) {
    await alice.disconnect();
    await network.waitForDetach(alice, SOON);
  },
};

export const call: Procedure = {
  async run(scene) {
    await connect(scene, scene.alice, scene.bob);
    await hangUp(scene);
  },
};

/** The callee turns it down. */
export const refusedCall: Procedure = {
  async run({ alice, bob }) {
    const own = await bob.dial(alice);
    await (await alice.waitForCall(SOON)).hangUp();
    await own.waitForState("disconnected", SOON);
  },
};

export const sms: Procedure = { run: ({ alice, bob }) => text(alice, bob) };

export const smpp: Procedure = {
  async run({ esme, alice }) {
    await esme.connect();
    const sent = { text: newText(), from: "7100", to: await alice.msisdn() };
    await esme.submit(sent, { mode: "transaction" });
    await alice.waitForSms(sent, SOON);
    await esme.waitForSms(await alice.sendSms(esme.msisdn, sent.text), SOON);
    await esme.disconnect();
  },
};

export const ussd: Procedure = {
  run: async ({ alice }) => assert.match(await alice.ussd("*#100#"), /7001/),
};

export const handover: Procedure = {
  needs: { cells: 2 },
  prepare: (scene) => connect(scene, scene.alice, scene.bob),
  async run(scene) {
    const { network, alice } = scene;
    const { bts } = await network.bsc.waitForChannel({ modem: alice }, SOON);
    await network.bsc.handOver(alice, network.cells[1 - bts] ?? firstCellOf(scene), SOON);
    await talk(scene);
  },
};

/** To another channel of the same cell. */
export const reassignment: Procedure = {
  prepare: (scene) => connect(scene, scene.alice, scene.bob),
  async run(scene) {
    const { network, alice } = scene;
    const { bts, trx, timeslot, subslot } = await network.bsc.waitForChannel(
      { modem: alice },
      SOON,
    );
    await network.bsc.vty(
      `bts ${bts} trx ${trx} timeslot ${timeslot} sub-slot ${subslot} assignment`,
    );
    await pause(2000);
    const now = await network.bsc.waitForChannel({ modem: alice }, SOON);
    assert.notDeepEqual([now.trx, now.timeslot, now.subslot], [trx, timeslot, subslot]);
    await talk(scene);
  },
};

export const context: Procedure = {
  needs: { packetData: "gprs" },
  prepare: ({ alice }) => alice.detachPacket(),
  async run(scene) {
    const network = packetNetworkOf(scene);
    await network.sgsn.attach(scene.alice, SOON);
    await (await scene.alice.activateContext(SOON)).deactivate();
    await scene.alice.detachPacket();
  },
};

/** One that needs segments each way, and one for which the phone is paged. */
export const packets: Procedure = {
  needs: { packetData: "gprs" },
  async prepare(scene) {
    await packetNetworkOf(scene).sgsn.setReadyTimer(3);
    await activate(scene);
  },
  async run(scene) {
    const [{ sgsn, internet }, own] = [packetNetworkOf(scene), await activate(scene)];
    await own.ping(internet, { count: 1, bytes: 700, ...SOON });
    await sgsn.waitForStandby(scene.alice, SOON);
    await internet.ping(own, { count: 1, ...SOON });
  },
};

/** Long enough for the power loops, the handover decision and a gateway's watchdog. */
export const longCall: Procedure = {
  async run(scene) {
    await connect(scene, scene.alice, scene.bob);
    await pause(12_000);
    await talk(scene);
    await hangUp(scene);
  },
};

const euseOf = (scene: Scene): Promise<Euse> =>
  peerOf(scene, "euse", async () => {
    const euse = await scene.lab.euse(scene.network.hlr, { prefix: "*200" });
    await euse.setMenu("*200#", { text: "Choose", choices: { 1: "Done" } });
    return euse;
  });

export const ussdMenu: Procedure = {
  prepare: euseOf,
  async run({ alice }) {
    assert.equal(await alice.ussd("*200#"), "Choose");
    assert.equal(await alice.answerUssd("1"), "Done");
  },
};

/** The network begins it. */
export const ussdQuestion: Procedure = {
  prepare: euseOf,
  async run(scene) {
    const { alice } = scene;
    const answering = alice.waitForUssd(SOON).then(() => alice.answerUssd("yes"));
    const [answer] = await Promise.all([
      (await euseOf(scene)).ask(alice, "Well?", SOON),
      answering,
    ]);
    assert.equal(answer, "yes");
  },
};

export const smsOverGsup: Procedure = {
  needs: { peer: "SMS centre" },
  run: ({ alice, bob }) => text(alice, bob),
};

/** `alice` moves to LTE, has an SMS there, takes a call on 2G, and leaves. */
export const sgs: Procedure = {
  needs: { peer: "MME" },
  async prepare(scene) {
    const mme = await mmeOf(scene);
    await mme.disconnect();
    await mme.connect();
  },
  async run(scene) {
    const [{ alice, bob }, mme] = [scene, await mmeOf(scene)];
    await mme.attach(alice);
    await mme.waitForSms(await bob.sendSms(alice, newText()), SOON);
    await connect(scene, bob, alice);
    await hangUp(scene);
    await mme.detach(alice, { staysOn2g: true });
  },
};

const mmeOf = (scene: Scene): Promise<Mme> =>
  peerOf(scene, "mme", () => scene.lab.mme(scene.network.msc));

const trunkOf = (scene: Scene): Promise<Trunk | undefined> =>
  peerOf(scene, "trunk", async () => scene.pbx?.trunk({ number: "7200" }));

/** From a trunk, with all that only a PBX offers. */
export const trunkCall: Procedure = {
  needs: { peer: "PBX" },
  prepare: (scene) => trunkOf(scene).then((trunk) => trunk?.hangUp().catch(() => undefined)),
  async run(scene) {
    const [{ alice }, trunk] = [scene, await trunkOf(scene)];
    await trunk?.dial(alice);
    const own = await alice.waitForCall(SOON);
    await own.answer();
    await own.waitForState("active", SOON);
    await own.sendTones("5");
    await own.hold();
    await own.waitForState("held", SOON);
    await own.retrieve();
    await own.waitForState("active", SOON);
    await own.hangUp();
    await trunk?.waitForHangUp(SOON);
  },
};

export const callThroughPbx: Procedure = { ...call, needs: { peer: "PBX" } };

export const hoppingCall: Procedure = { ...call, needs: { radio: "good", trx: 2, hopping: true } };

/** The HLR has never heard of her. */
export const attachOnDemand: Procedure = {
  needs: { config: { hlr: ["hlr", " subscriber-create-on-demand 4 cs+ps"] }, cipher: "a5_0" },
  async prepare(scene) {
    await attach.prepare?.(scene);
    await scene.network.hlr.vty(`subscriber imsi ${await scene.alice.imsi()} delete`);
  },
  run: switchOn,
};

export const secondCarrierCall: Procedure = { ...call, needs: { trx: 2 } };

/** More at once than a phone has transactions for. Most are refused. */
export const rushOfCalls: Procedure = {
  needs: { peer: "PBX" },
  async run(scene) {
    const trunks = await peerOf(scene, "trunks", () =>
      Promise.all(
        Array.from({ length: 9 }, async (_, index) => scene.pbx?.trunk({ number: `730${index}` })),
      ),
    );
    await Promise.all(trunks.map(async (trunk) => trunk?.dial(scene.alice)));
    await (await scene.alice.waitForCall(SOON)).hangUp();
    for (const trunk of trunks) await trunk?.hangUp().catch(() => undefined);
  },
};
