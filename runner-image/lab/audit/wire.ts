import { randomUUID } from "node:crypto";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { type Listed, listed, messagesNamed } from "../../../gsm/capture/listing.ts";
import type { Message } from "../../../gsm/capture/message.ts";
import type { InterfaceName, MessageName } from "../../../gsm/capture/names.ts";
import type { Packet } from "../../../gsm/capture/packets.ts";
import { type Trace, TraceReader } from "../../../gsm/rules/trace.ts";
import { Timeout } from "../../../core/waiting/deadline.ts";
import type { WaitOptions } from "../../api/index.ts";
import { LabError } from "../../host/errors.ts";
import { isController } from "../../network/daemons/bsc.ts";
import { isOfSubscriber, MESSAGE_MS } from "../../network/relay/interception.ts";
import type { Modem } from "../../phones/ofono/modem.ts";
import type { Element } from "../../network/osmocom/element.ts";
import { CaptureReader } from "../../host/process/capture-reader.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";

const POLL_MS = 250;
const PROBE_MS = 5000;
const PROBE_POLL_MS = 5;
/** RFC 863 */
const DISCARD_PORT = 9;

export interface MessageFilter {
  modem?: Modem | undefined;
  interface?: InterfaceName | undefined;
}

/** The signalling of a test, from its capture as that grows. */
export class Wire {
  readonly #scope: TestScope;
  readonly #capture: CaptureReader;
  readonly #isController: (point: number) => boolean;
  readonly #reader: TraceReader;
  readonly #marks = new Set<string>();
  readonly #awaited = new Set<Message>();

  /** `elements` may grow. */
  constructor(scope: TestScope, elements: readonly Element[]) {
    this.#scope = scope;
    this.#capture = new CaptureReader(scope);
    this.#isController = (point) => isController(elements, point);
    this.#reader = new TraceReader(this.#isController);
  }

  async trace(): Promise<Trace> {
    return this.#reader.read(this.#notingMarks(await this.#capture.untilNow()));
  }

  /** As if the capture had ended at that time. */
  async traceBefore(end: number): Promise<Trace> {
    const packets = [...(await new CaptureReader(this.#scope).untilNow())];
    return new TraceReader(this.#isController).read(packets.filter(({ time }) => time < end));
  }

  /**
   * Sends a packet of its own through the capture. One that does not show it has stalled, or
   * listens in the wrong place.
   */
  async probe(address: string): Promise<void> {
    const socket = createSocket("udp4").on("error", () => undefined);
    const mark = randomUUID();
    await once(socket.bind(0, address), "listening");
    socket.send(mark, DISCARD_PORT, address, () => socket.close());
    const check = async (): Promise<boolean> => (await this.trace(), this.#marks.has(mark));
    const wait = { what: "the capture", timeoutMs: PROBE_MS, pollMs: PROBE_POLL_MS, check };
    await this.#scope.until(wait).catch((error: unknown) => {
      if (!(error instanceof Timeout) || this.#scope.signal.aborted) throw error;
      this.#scope.capture.gap ??= "tcpdump has not written the latest ones";
    });
  }

  *#notingMarks(packets: Iterable<Packet>): Generator<Packet> {
    for (const packet of packets) {
      if (packet.destinationPort === DISCARD_PORT) this.#marks.add(packet.payload.toString());
      else yield packet;
    }
  }

  async messages(name: MessageName, filter: MessageFilter): Promise<Listed[]> {
    return (await this.#find(name, filter)).map((message) => listed(message, name));
  }

  waitFor(name: MessageName, options: MessageFilter & WaitOptions): Promise<Listed> {
    const { modem, timeoutMs = MESSAGE_MS } = options;
    return this.#scope.until({
      what: `the message ${name}${modem ? ` on a connection of ${modem.label}` : ""}`,
      timeoutMs,
      pollMs: POLL_MS,
      check: async () => {
        const all = await this.#find(name, options);
        const found = all.find((message) => !this.#awaited.has(message));
        if (found) this.#awaited.add(found);
        return found && listed(found, name);
      },
      seen: () => this.#describeLatest(),
    });
  }

  async #find(name: MessageName, filter: MessageFilter): Promise<Message[]> {
    if (!this.#scope.isCapturing) throw new LabError("Without a capture, no message can be seen");
    this.#scope.capture.readBy = "test";
    const wanted = filter.modem && `IMSI ${await filter.modem.imsi()}`;
    const all = messagesNamed((await this.trace()).messages, name, filter.interface);
    return all.filter((message) => isOfSubscriber(message, wanted));
  }

  async #describeLatest(): Promise<string> {
    const latest = (await this.trace()).connections.at(-1);
    const names = latest?.messages
      .map(({ name }) => name)
      .filter((name) => !name.startsWith("SCCP"));
    return latest ? `${latest.name} has had ${names?.join(", ")}` : "no phone has had a connection";
  }
}
