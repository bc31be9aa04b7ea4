// The runner's end of the link to the modems on another node.
import { once } from "node:events";
import { createServer } from "node:net";
import type { Duplex } from "node:stream";
import { takeLine } from "../../../core/waiting/take-line.ts";
import {
  type Link,
  LINK_VERSION,
  type LinkAnswer,
  linkAnswerSchema,
  type LinkWish,
  silenceMs,
} from "../../../core/cluster/modem-link.ts";
import { parseJson } from "../../../core/documents/json.ts";
import { nextPulse, Pulse } from "../../../core/waiting/pulse.ts";
import { asError, LabError } from "../../host/errors.ts";
import type { ModemNode } from "../../host/scope/modem-node.ts";
import { carryDatagrams } from "./datagrams.ts";
import { type Address, dial } from "./secure.ts";
import { splice } from "./splice.ts";

const BEATS_IN_A_SILENCE = 10;

export class RemoteNode implements ModemNode {
  readonly dbusAddress: string;
  readonly #link: Link;
  readonly #address: Address;
  readonly #lost = new AbortController();
  readonly #echoed = new Pulse();
  readonly #streams = new Set<Duplex>();
  readonly #beats = { sent: 0, echoed: 0 };
  /** When the last beat that came back was sent, and then each later one. */
  readonly #sentAt = [performance.now()];
  #tether: Duplex | undefined;

  private constructor(link: Link, address: Address, socket: string) {
    this.#link = link;
    this.#address = address;
    this.dbusAddress = `unix:path=${socket}`;
  }

  /** `socket` is where the node's bus is to appear here. Never rejects: see `lost`. */
  static async join(link: Link, address: Address, socket: string): Promise<RemoteNode> {
    const node = new RemoteNode(link, address, socket);
    const bus = createServer((client) => node.#relayBus(client)).unref();
    await once(bus.listen(socket), "listening");
    node.lost.addEventListener("abort", () => bus.close());
    await node.#tie().catch((error: Error) => node.#lose(error.message));
    return node;
  }

  get lost(): AbortSignal {
    return this.#lost.signal;
  }

  async confirm(): Promise<void> {
    const beat = this.#beat();
    while (this.#beats.echoed < beat && !this.lost.aborted)
      await nextPulse([this.#echoed], { signal: this.lost });
  }

  async modems(): Promise<NonNullable<LinkAnswer["modems"]>> {
    const { stream, answer } = await this.#ask({ want: "modems" });
    stream.destroy();
    return answer.modems ?? [];
  }

  async packets(context: string): ReturnType<ModemNode["packets"]> {
    const { stream, answer } = await this.#ask({ want: "packets", context });
    const port = await carryDatagrams(stream);
    return { port, likeness: answer.likeness ?? [], close: () => stream.destroy() };
  }

  /** The pod then switches its modems off, and ends. */
  release(): void {
    this.#lose("the run is over");
  }

  async #tie(): Promise<void> {
    const { stream } = await this.#ask({ want: "tether", version: LINK_VERSION });
    const ms = silenceMs(this.#link);
    const beatMs = ms / BEATS_IN_A_SILENCE;
    const unheard = `nothing was heard for ${Math.round(ms / 1000)} s`;
    const silence = setTimeout(() => this.#lose(unheard), ms);
    const beating = setInterval(() => this.#beat(), beatMs);
    this.#tether = stream;
    stream.on("data", (echo: Buffer) => {
      this.#beats.echoed += echo.length;
      this.#sentAt.splice(0, echo.length);
      silence.refresh();
      this.#echoed.fire();
    });
    stream.resume().on("close", () => {
      clearTimeout(silence);
      clearInterval(beating);
      // The other end hangs up on a silence too, and its time began before the last echo got here.
      const silentMs = performance.now() - (this.#sentAt[0] ?? 0);
      this.#lose(silentMs > ms - beatMs ? unheard : "its pod has stopped");
    });
  }

  #beat(): number {
    this.#tether?.write(".");
    this.#sentAt.push(performance.now());
    return ++this.#beats.sent;
  }

  #relayBus(client: Duplex): void {
    client.on("error", () => client.destroy());
    this.#ask({ want: "bus" }).then(
      ({ stream }) => splice(client, stream),
      (error: Error) => (this.#lose(error.message), client.destroy()),
    );
  }

  async #ask(wish: LinkWish): Promise<{ stream: Duplex; answer: LinkAnswer }> {
    const { node, key } = this.#link;
    const signal = AbortSignal.any([this.lost, AbortSignal.timeout(silenceMs(this.#link))]);
    const stream = await dial(this.#address, key, signal).catch((error: unknown) => {
      const { host, port } = this.#address;
      this.#lose(`cannot connect to ${host}:${port}: ${asError(error).message.trim()}`);
      throw this.lost.reason;
    });
    this.#streams.add(stream.on("close", () => this.#streams.delete(stream)));
    stream.write(`${JSON.stringify(wish)}\n`);
    const answer = parseJson(linkAnswerSchema, await takeLine(stream));
    if (answer && answer.error === undefined) return { stream, answer };
    stream.destroy();
    throw new LabError(`On ${node}: ${answer?.error ?? "the modems' pod did not answer"}`);
  }

  #lose(reason: string): void {
    const message = `The link to the modems on ${this.#link.node} was lost: ${reason}`;
    this.#lost.abort(new LabError(message));
    for (const stream of this.#streams) stream.destroy();
  }
}
