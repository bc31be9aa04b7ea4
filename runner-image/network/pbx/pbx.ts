import type { Mncc } from "../../../gsm/coding/mncc.ts";
import type { TrunkOptions } from "../../api/index.ts";
import { UsageError } from "../../host/errors.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import { bareNumber } from "../../phones/sms-inbox.ts";
import type { RtpEnd } from "../../phones/speech/rtp.ts";
import { Leg } from "./leg.ts";
import { MnccLink, type MnccPlace } from "./link.ts";
import { CAUSE, join, type Offer, type Party } from "./party.ts";
import { RtpPort } from "./rtp-port.ts";
import { Trunk } from "./trunk.ts";

/** For an offer to a callee, for whom the PBX has no port yet (RFC 3264 §8.4). */
const NOWHERE = { address: "0.0.0.0", port: 9 };

/** Stands in for a PBX on the MNCC sockets of some MSCs. All speech goes through it. */
export class Pbx {
  readonly #scope: TestScope;
  /** By the path of their sockets. */
  readonly #places = new Map<string, MnccPlace>();
  readonly #links = new Map<string, MnccLink>();
  readonly #trunks = new Map<string, Trunk>();
  readonly #ports = new Set<RtpPort>();
  #legs: Leg[] = [];
  /** osmo-msc's own begin far above. */
  #lastReference = 0;

  constructor(scope: TestScope) {
    this.#scope = scope;
  }

  /** For each start of that MSC. */
  async serve(place: MnccPlace): Promise<void> {
    this.#places.set(place.path, place);
    await this.#links.get(place.path)?.close();
    const link = await MnccLink.open(this.#scope, place, {
      receive: (from, message) => this.#receive(from, message),
      closed: (lost) => this.#forget(lost),
    });
    this.#links.set(place.path, link);
    this.#scope.run.note("The runner stood in for a PBX.");
  }

  async connect(): Promise<void> {
    for (const place of this.#places.values()) await this.serve(place);
  }

  async disconnect(): Promise<void> {
    for (const link of this.#links.values()) await link.close();
  }

  trunk(options: TrunkOptions = {}): Trunk {
    const trunk = new Trunk(this.#scope, options, (caller, offer) => this.#route(caller, offer));
    if (this.#trunks.has(trunk.number)) throw new UsageError(`The PBX has ${trunk.label} already`);
    this.#trunks.set(trunk.number, trunk);
    return trunk;
  }

  async #receive(link: MnccLink, message: Mncc): Promise<void> {
    const { name, callReference, rtp } = message;
    if (name === "MNCC_SETUP_IND") this.#legs.push(new Leg(link, callReference));
    const leg = this.#legs.find((each) => each.link === link && each.reference === callReference);
    if (!leg) return;
    leg.receive(message);
    if (name === "MNCC_RTP_CREATE" && rtp) await this.#connectSpeech(leg, rtp, message);
    // The MSC tells of no new endpoint for a phone's second call.
    if (leg.imsi)
      leg.port ??= this.#legs.find(
        (each) => each.link === link && each.imsi === leg.imsi && each.port,
      )?.port;
    const { offer, port } = leg;
    if (offer && port && leg.state === "setting up") {
      leg.offer = undefined;
      this.#route(leg, { ...offer, sdp: port.sdpAt(NOWHERE) });
    }
    this.#tidy();
  }

  async #connectSpeech(
    leg: Leg,
    remote: RtpEnd,
    { payloadType, frameType, sdp }: Mncc,
  ): Promise<void> {
    const known = [...this.#ports].find(
      (each) => each.remote.address === remote.address && each.remote.port === remote.port,
    );
    const port =
      known ??
      (await RtpPort.open(leg.link.place.address, remote, (at, frame) =>
        this.#legs
          .find((each) => each.port === at && each.state === "active")
          ?.peer?.peerSays(frame),
      ));
    this.#ports.add(port);
    port.offer = { payloadType, frameType, sdp };
    leg.connectSpeech(port);
  }

  /** A number that is no trunk's goes to each MSC in turn, and first to the caller's own. */
  #route(caller: Party, offer: Offer): void {
    const trunk = this.#trunks.get(bareNumber(offer.called ?? ""));
    if (trunk) return trunk.offer(caller, offer);
    const isOwn = (link: MnccLink): number => Number(caller instanceof Leg && caller.link === link);
    const links = [...this.#links.values()].sort((a, b) => isOwn(b) - isOwn(a));
    const tryNext = (): boolean => {
      const link = links.shift();
      if (!link) return false;
      const leg = new Leg(link, ++this.#lastReference);
      leg.triesAnother = tryNext;
      this.#legs.push(leg);
      join(caller, leg);
      leg.begin(offer);
      return true;
    };
    if (!tryNext()) caller.peerClears(CAUSE.outOfOrder);
  }

  #forget(link: MnccLink): void {
    if (this.#links.get(link.place.path) === link) this.#links.delete(link.place.path);
    for (const leg of this.#legs) if (leg.link === link) leg.release(CAUSE.outOfOrder);
    this.#tidy();
  }

  #tidy(): void {
    this.#legs = this.#legs.filter(({ state }) => state !== "released");
    for (const port of this.#ports) {
      if (this.#legs.some((leg) => leg.port === port)) continue;
      this.#ports.delete(port);
      port.close();
    }
  }
}
