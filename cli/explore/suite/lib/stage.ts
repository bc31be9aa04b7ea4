// A network on which probes run one after the other, and what they have shown.
import type { Lab, Modem, Scene, SceneSettings } from "gsmlab";
import { type FactKind, kindOfLeftover, tell, wireFacts } from "./facts.ts";
import { blocksOf } from "./memory.ts";
import { hasPacketData, setUp } from "./network.ts";
import { connect } from "./steps.ts";
import { pause, SOON, succeedsWithin } from "./time.ts";

const PROCEDURE_MS = 60_000;
const RECOVERY = { timeoutMs: 30_000 };
const QUIET = { looks: 40, everyMs: 400, callsEvery: 4 };

export class Stage {
  readonly scene: Scene;
  readonly #facts = new Map<string, string>();
  /** By leftover, the probe since whose end it has been there. */
  #leftovers = new Map<string, number>();
  #firstBlocks: Set<string> | undefined;
  #probe = -1;
  #lastNoted = -1;
  /** The network has not come back, so further probes would tell nothing. */
  #isSpent = false;

  private constructor(scene: Scene) {
    this.scene = scene;
  }

  static async open(lab: Lab, settings: SceneSettings): Promise<Stage> {
    const stage = new Stage(await setUp(lab, settings));
    await stage.untilQuiet();
    return stage;
  }

  /** What has been seen of that subject, if anything. */
  fact(subject: string): string | undefined {
    return this.#facts.get(subject);
  }

  note(kind: FactKind, subject: string, value: string, probe = this.#probe): void {
    this.#facts.set(subject, value);
    this.#lastNoted = this.#probe;
    tell({ fact: { kind, subject, value, probe } });
  }

  async probe(body: () => Promise<unknown>): Promise<void> {
    if (this.#isSpent) return;
    tell({ begins: ++this.#probe });
    await body();
  }

  /** Notes the messages that pass while `body` runs. */
  async watching(
    body: () => Promise<unknown>,
    { inDetail = false, suffix = "" } = {},
  ): Promise<void> {
    await this.scene.relay.takeMessages();
    await body();
    for (const [subject, value] of wireFacts(await this.scene.relay.takeMessages(), inDetail))
      this.note("wire", subject + suffix, value);
  }

  /** Notes whether it succeeds. */
  async attempt(subject: string, work: Promise<unknown>): Promise<void> {
    this.note("result", subject, (await succeedsWithin(PROCEDURE_MS, work)) ? "succeeds" : "fails");
  }

  /** Ends all calls, and waits for a while until no phone has a channel. */
  async untilQuiet(): Promise<void> {
    const { network } = this.scene;
    for (let look = 0; look < QUIET.looks; look++) {
      for (const phone of look % QUIET.callsEvery === 0 ? this.#phones : [])
        for (const call of await phone.calls()) await succeedsWithin(SOON.timeoutMs, call.hangUp());
      if ((await network.bsc.channels()).every(({ state }) => /BORKEN|RF_RELEASE/.test(state)))
        return;
      await pause(QUIET.everyMs);
    }
  }

  /** Does what the phones' owners would: they switch off and on. Without that, no probe follows. */
  async ready(work: () => Promise<unknown> = () => Promise.resolve()): Promise<boolean> {
    const isReady = await succeedsWithin(2 * PROCEDURE_MS, this.#rejoin().then(work));
    this.#isSpent ||= !isReady;
    return isReady;
  }

  /** As `ready`. A probe that fails at that has not been tried, and gets its turn in another test. */
  async begin(work?: () => Promise<unknown>): Promise<boolean> {
    if (await this.ready(work)) return true;
    if (this.#lastNoted === this.#probe || !this.withdraw())
      this.note("result", "The probe", "cannot begin");
    return false;
  }

  /** Ends the test before this probe, since an earlier one is in its way. The first one stays. */
  withdraw(): boolean {
    if (this.#probe === 0) return false;
    tell({ withdraws: this.#probe-- });
    return (this.#isSpent = true);
  }

  /** Call it before each probe whose leftovers count. */
  async countMemory(): Promise<void> {
    this.#firstBlocks ??= new Set(await blocksOf(this.scene));
  }

  /** Call it after each probe whose leftovers count. */
  async lookForLeftovers(timeoutMs = 0): Promise<void> {
    const left = await this.scene.lab.leftBehind({ timeoutMs });
    const grown = (await blocksOf(this.scene)).filter((each) => !this.#firstBlocks?.has(each));
    this.#leftovers = new Map(
      [...left, ...grown].map((each) => [each, this.#leftovers.get(each) ?? this.#probe]),
    );
  }

  /** Notes what the daemons keep for longer than that. */
  async checkLeftovers(timeoutMs: number): Promise<void> {
    await this.scene.relay.stop();
    await this.lookForLeftovers(timeoutMs);
    for (const [sentence, probe] of this.#leftovers)
      if (sentence.includes(" has more of "))
        this.note("growth", sentence.replace(/, \d+$/, ""), "yes", probe);
      else this.note("fault", kindOfLeftover(sentence), "yes", probe);
  }

  async checkService(): Promise<void> {
    const { alice, bob, network } = this.scene;
    const use = async (): Promise<void> => {
      await (await connect(this.scene, alice, bob)).hangUp();
      if (!hasPacketData(network)) return;
      await this.untilQuiet();
      await alice.detachPacket();
      await (await network.activate(alice, SOON)).ping(network.internet, { count: 1 });
    };
    if (await this.ready(use)) return;
    await this.untilQuiet();
    for (const phone of this.#phones) await succeedsWithin(PROCEDURE_MS, phone.disconnect());
    if (!(await this.ready(use)))
      this.note("fault", "The network gives no service afterwards", "yes");
  }

  get #phones(): Modem[] {
    return [this.scene.alice, this.scene.bob, this.scene.carol];
  }

  async #rejoin(): Promise<void> {
    const { network } = this.scene;
    for (const cell of network.cells) {
      await network.waitForBts(cell, RECOVERY);
      if (hasPacketData(network)) await network.sgsn.waitForBts(cell, RECOVERY);
    }
    await this.scene.pbx?.connect();
    let hasRejoined = false;
    for (const phone of this.#phones) {
      if ((await phone.isRegistered()) && (await network.isAttached(phone))) continue;
      await phone.disconnect();
      await phone.connect(network.plmn);
      await network.waitForAttach(phone, RECOVERY);
      hasRejoined = true;
    }
    if (hasRejoined) await this.untilQuiet();
  }
}
