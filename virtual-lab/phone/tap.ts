import type { Diverted } from "../../core/virtual-link/handset.ts";
import { readLlc } from "../../gsm/capture/gb.ts";
import { readLayer3 } from "../../gsm/capture/layer3.ts";
import { ignoringMalformed } from "../../gsm/coding/reader.ts";

type Deliver = (frame: Buffer) => void;

/** Where a test's relay stands in the phone's air: between layer 3 and the link beneath it. */
export class Tap {
  /** Of the messages that go to the relay. */
  names: readonly string[] = [];
  divert: ((message: Diverted) => void) | undefined;
  readonly #waiting = new Map<number, Deliver>();
  #lastId = 0;

  pass(frame: Buffer, way: { isUplink: boolean; isLlc?: boolean }, deliver: Deliver): void {
    const { isUplink, isLlc = false } = way;
    const contents = this.names.length > 0 ? (isLlc ? readLlc : readLayer3)(frame, isUplink) : [];
    if (!contents.some(({ name }) => this.names.includes(name))) return deliver(frame);
    this.#waiting.set(++this.#lastId, deliver);
    this.divert?.({ id: this.#lastId, octets: [...frame], isUplink, isLlc });
  }

  /** It may come more than once. */
  deliver({ id, octets }: Pick<Diverted, "id" | "octets">): void {
    ignoringMalformed(() => this.#waiting.get(id)?.(Buffer.from(octets)));
  }

  reset(): void {
    this.names = [];
    this.#waiting.clear();
  }
}
