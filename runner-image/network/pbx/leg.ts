import type { Mncc, MnccName } from "../../../gsm/coding/mncc.ts";
import type { RtpPacket } from "../../phones/speech/rtp.ts";
import type { MnccLink } from "./link.ts";
import { CAUSE, leave, type Offer, type Party } from "./party.ts";
import type { RtpPort } from "./rtp-port.ts";

/** One call reference on an MSC's socket, from the network's side of TS 24.007 §6.2. */
export class Leg implements Party {
  readonly link: MnccLink;
  readonly reference: number;
  peer: Party | undefined;
  port: RtpPort | undefined;
  imsi: string | undefined;
  /** A phone's call that waits for its speech channel, and has not been routed. */
  offer: Offer | undefined;
  /** Says whether another MSC gets the call, now that this one does not know the number. */
  triesAnother: (() => boolean) | undefined;
  state: "setting up" | "active" | "held" | "clearing" | "released" = "setting up";

  constructor(link: MnccLink, reference: number) {
    this.link = link;
    this.reference = reference;
  }

  /** Calls a phone. */
  begin(offer: Offer): void {
    this.#send("MNCC_SETUP_REQ", offer);
  }

  connectSpeech(port: RtpPort): void {
    this.port = port;
    this.#send("MNCC_RTP_CONNECT", { ...port.offer, rtp: port.local, sdp: port.sdpAt(port.local) });
  }

  receive({ name, called, calling, bearer, imsi, keypad, cause = CAUSE.normal }: Mncc): void {
    switch (name) {
      case "MNCC_SETUP_IND":
        Object.assign(this, { imsi, offer: { called, calling, bearer } });
        this.#send("MNCC_RTP_CREATE");
        return this.#send("MNCC_CALL_PROC_REQ");
      case "MNCC_CALL_CONF_IND":
        Object.assign(this, { imsi, triesAnother: undefined });
        return this.#send("MNCC_RTP_CREATE");
      case "MNCC_ALERT_IND":
        return this.peer?.peerRings();
      case "MNCC_SETUP_CNF":
        this.#enter("active", "MNCC_SETUP_COMPL_REQ");
        return this.peer?.peerAnswers();
      case "MNCC_HOLD_IND":
        return this.#enter("held", "MNCC_HOLD_CNF");
      case "MNCC_RETRIEVE_IND":
        return this.#enter("active", "MNCC_RETRIEVE_CNF");
      case "MNCC_START_DTMF_IND":
        this.peer?.peerPresses(keypad ?? "");
        return this.#send("MNCC_START_DTMF_RSP", { keypad });
      case "MNCC_STOP_DTMF_IND":
        return this.#send("MNCC_STOP_DTMF_RSP");
      case "MNCC_MODIFY_IND":
        return this.#send("MNCC_MODIFY_REJ", { bearer, cause: CAUSE.noSuchBearer });
      case "MNCC_DISC_IND":
        this.#enter("clearing", "MNCC_REL_REQ", { cause });
        return leave(this, cause);
      case "MNCC_REL_IND":
      case "MNCC_REL_CNF":
      case "MNCC_REJ_IND":
        return this.release(cause);
    }
  }

  /** The MSC no longer has it. */
  release(cause: number): void {
    this.state = "released";
    const isUnknown = [CAUSE.unassigned, CAUSE.notResponding].includes(cause);
    if (!(isUnknown && this.peer && this.triesAnother?.())) leave(this, cause);
  }

  peerRings(): void {
    this.#send("MNCC_ALERT_REQ");
  }

  peerAnswers(): void {
    this.#enter("active", "MNCC_SETUP_RSP");
  }

  peerClears(cause: number): void {
    this.#enter("clearing", "MNCC_DISC_REQ", { cause });
  }

  /** A phone would hear it in the speech, and the PBX makes no tones. */
  peerPresses(): void {}

  peerSays(frame: RtpPacket): void {
    if (this.state === "active") this.port?.send(frame);
  }

  #enter(state: Leg["state"], name: MnccName, content?: Partial<Mncc>): void {
    this.state = state;
    this.#send(name, content);
  }

  #send(name: MnccName, content?: Partial<Mncc>): void {
    this.link.send({ ...content, name, callReference: this.reference });
  }
}
