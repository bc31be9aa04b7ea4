import { type Control, decodeLapdm, encodeLapdm, type Frame, HEADER_BYTES } from "./frame.ts";

const MODULUS = 8;
const N200 = 10;
const MAX_MESSAGE_BYTES = 251;
const EMPTY = Buffer.alloc(0);

export interface DataLinkOptions {
  sapi: number;
  blockBytes: number;
  t200Ms: number;
  transmit(block: Buffer): void;
  onEstablished?(): void;
  onMessage(message: Buffer): void;
  /** The link has ended without being asked to. */
  onFailure(reason: string): void;
}

/** The phone's end of one acknowledged LAPDm link, with a window of one frame (TS 44.006 §5). */
export class DataLink {
  readonly #options: DataLinkOptions;
  #state: "idle" | "establishing" | "established" | "closed" = "idle";
  #vs = 0;
  #vr = 0;
  /** What the SABM carried; the UA must echo it, or another phone has won the channel. */
  #contention: Buffer = EMPTY;
  #queue: Buffer[] = [];
  /** How much of the first queued message the network has acknowledged. */
  #acknowledgedBytes = 0;
  #received: Buffer = EMPTY;
  #owesAcknowledgement = false;
  #t200: NodeJS.Timeout | undefined;

  constructor(options: DataLinkOptions) {
    this.#options = options;
  }

  establish(firstMessage: Buffer = EMPTY): void {
    this.#state = "establishing";
    this.#contention = firstMessage;
    this.#repeat(() => this.#command({ type: "SABM" }, true, firstMessage));
  }

  /** Queues a message, and establishes the link if that is still to do. */
  send(message: Buffer): void {
    this.#queue.push(message);
    if (this.#state === "idle") this.establish();
    else this.#sendNextSegment();
  }

  receive(block: Buffer): void {
    const frame = decodeLapdm(block);
    if (frame?.sapi !== this.#options.sapi || this.#state === "closed") return;
    const { control } = frame;
    if (control.type === "UA") this.#receiveUa(frame);
    else if (control.type === "SABM") this.#receiveSabm(frame);
    else if (control.type === "DISC") this.#receiveDisc(frame);
    else if (control.type === "DM" && this.#state !== "idle") this.#fail("the cell has no link");
    else if ("nr" in control && this.#state === "established")
      this.#receiveNumbered(frame, control);
  }

  /** Tells the network that the link ends. */
  disconnect(): void {
    if (this.#state === "established") {
      this.#acknowledge();
      this.#command({ type: "DISC" }, true);
    }
    this.close();
  }

  /** Ends the link locally, and returns the messages that the network has not acknowledged. */
  close(): Buffer[] {
    if (this.#state === "established") this.#acknowledge();
    this.#state = "closed";
    this.#stopT200();
    return this.#queue.splice(0);
  }

  #receiveUa(frame: Frame): void {
    const isOurs = frame.payload.equals(this.#contention);
    if (this.#state === "establishing" && isOurs) this.#enterEstablished();
    // On an established link, this is the only sign that an emergency call has taken the channel.
    else if (!isOurs && frame.payload.length > 0) this.#fail("another phone has the channel");
  }

  #receiveSabm(frame: Frame): void {
    // Only the phone may establish the main signalling link.
    if (this.#options.sapi === 0) return;
    this.#respond({ type: "UA" }, frame.poll);
    this.#enterEstablished();
  }

  #receiveDisc(frame: Frame): void {
    const established = this.#state === "established";
    this.#respond({ type: established ? "UA" : "DM" }, frame.poll);
    if (established) this.#fail("the cell ended the link");
  }

  #enterEstablished(): void {
    this.#stopT200();
    this.#state = "established";
    this.#vs = this.#vr = this.#acknowledgedBytes = 0;
    this.#received = EMPTY;
    this.#options.onEstablished?.();
    this.#sendNextSegment();
  }

  #receiveNumbered(frame: Frame, control: Extract<Control, { nr: number }>): void {
    if (this.#t200 && control.nr === (this.#vs + 1) % MODULUS) this.#segmentAcknowledged();
    if (control.type === "I") this.#receiveInformation(frame, control.ns);
    else if (frame.cr && frame.poll) this.#respond({ type: "RR", nr: this.#vr }, true);
    // An answer that is ready by now carries the acknowledgement, which saves a frame.
    this.#sendNextSegment();
    this.#acknowledge();
  }

  #receiveInformation(frame: Frame, ns: number): void {
    if (ns !== this.#vr) {
      this.#respond({ type: "REJ", nr: this.#vr }, frame.poll);
      return;
    }
    this.#vr = (this.#vr + 1) % MODULUS;
    if (frame.poll) this.#respond({ type: "RR", nr: this.#vr }, true);
    else this.#owesAcknowledgement = true;
    const message = Buffer.concat([this.#received, frame.payload]);
    this.#received = frame.more ? message : EMPTY;
    if (message.length > MAX_MESSAGE_BYTES) this.#fail("a message is too long");
    else if (!frame.more) this.#options.onMessage(message);
  }

  get #segmentBytes(): number {
    return this.#options.blockBytes - HEADER_BYTES;
  }

  #segmentAcknowledged(): void {
    this.#stopT200();
    this.#vs = (this.#vs + 1) % MODULUS;
    this.#acknowledgedBytes += this.#segmentBytes;
    if (this.#acknowledgedBytes < (this.#queue[0]?.length ?? 0)) return;
    this.#queue.shift();
    this.#acknowledgedBytes = 0;
  }

  #sendNextSegment(): void {
    const [message] = this.#queue;
    if (!message || this.#t200 || this.#state !== "established") return;
    const end = this.#acknowledgedBytes + this.#segmentBytes;
    const segment = message.subarray(this.#acknowledgedBytes, end);
    this.#repeat((isRetry) => {
      this.#owesAcknowledgement = false;
      const control = { type: "I", ns: this.#vs, nr: this.#vr } as const;
      this.#command(control, isRetry, segment, end < message.length);
    });
  }

  #acknowledge(): void {
    if (this.#owesAcknowledgement) this.#respond({ type: "RR", nr: this.#vr }, false);
    this.#owesAcknowledgement = false;
  }

  /** Transmits now, and again each time T200 expires. */
  #repeat(transmit: (isRetry: boolean) => void): void {
    let retries = 0;
    this.#t200 = setInterval(() => {
      if (++retries > N200) this.#fail("the cell does not answer");
      else transmit(true);
    }, this.#options.t200Ms);
    transmit(false);
  }

  #stopT200(): void {
    clearInterval(this.#t200);
    this.#t200 = undefined;
  }

  #fail(reason: string): void {
    this.close();
    this.#options.onFailure(reason);
  }

  #command(control: Control, poll: boolean, payload: Buffer = EMPTY, more = false): void {
    this.#transmit({ cr: false, control, poll, payload, more });
  }

  #respond(control: Control, final: boolean): void {
    this.#transmit({ cr: true, control, poll: final, payload: EMPTY, more: false });
  }

  #transmit(frame: Omit<Frame, "sapi">): void {
    const { sapi, blockBytes } = this.#options;
    this.#options.transmit(encodeLapdm({ sapi, ...frame }, blockBytes));
  }
}
