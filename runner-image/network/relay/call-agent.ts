// An MGCP client, and ends of RTP streams, for tests of a gateway by itself.
import { createSocket, type Socket } from "node:dgram";
import { once } from "node:events";
import { Pulse } from "../../../core/waiting/pulse.ts";
import { Decoder } from "../../../gsm/capture/decoder.ts";
import { INTERFACES } from "../../../gsm/capture/interfaces.ts";
import { type Listed, listed } from "../../../gsm/capture/listing.ts";
import type { Message } from "../../../gsm/capture/message.ts";
import { MESSAGE_NAMES_BY_INTERFACE, MGCP_VERBS } from "../../../gsm/capture/names.ts";
import { compose, type Draft } from "../../../gsm/compose/messages.ts";
import type { WaitOptions } from "../../api/index.ts";
import { UsageError } from "../../host/errors.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import { building } from "./drafts.ts";

export const GATEWAY_MS = 4000;
const RTP = { version: 0x80, header: 12, samples: 160, source: 0x67736d6c };

async function bound(scope: TestScope, address: string): Promise<Socket> {
  const socket = createSocket("udp4").on("error", ({ message }) =>
    scope.log(`call agent: ${message}`),
  );
  scope.teardown.add("a call agent's port", () => void socket.close());
  await once(socket.bind(0, address), "listening");
  return socket;
}

export class CallAgent {
  readonly #scope: TestScope;
  readonly #gateway: string;
  readonly #socket: Socket;
  readonly #decoder = new Decoder();
  readonly #responses = new Map<string, Message>();
  readonly #heard = new Pulse();
  #transactions = 0;

  constructor(scope: TestScope, gateway: string, socket: Socket) {
    this.#scope = scope;
    this.#gateway = gateway;
    this.#socket = socket;
    socket.on("message", (datagram) => {
      for (const message of this.#decode(datagram, false))
        this.#responses.set(message.key, message);
      this.#heard.fire();
    });
  }

  static async open(scope: TestScope, gateway: string): Promise<CallAgent> {
    return new CallAgent(scope, gateway, await bound(scope, gateway));
  }

  async command(draft: Draft): Promise<Listed> {
    if (!MGCP_VERBS.some((verb) => verb === draft.name))
      throw new UsageError(`Expected one of ${MGCP_VERBS.join(", ")}, got ${draft.name}`);
    // A gateway repeats its response to a transaction that it has had, from any client.
    const key = `${this.#socket.address().port * 10_000 + (++this.#transactions % 10_000)}`;
    const datagram = building(draft.name, () => compose(draft, true, key));
    this.#decode(datagram, true);
    this.#scope.disturbances.add(`The test sends ${draft.name} to the gateway`);
    this.#socket.send(datagram, INTERFACES.MGCP.port, this.#gateway);
    const response = await this.#scope.until({
      what: `the gateway to answer ${draft.name}`,
      timeoutMs: GATEWAY_MS,
      wakeOn: [this.#heard],
      check: () => this.#responses.get(key),
    });
    return listed(
      response,
      MESSAGE_NAMES_BY_INTERFACE.MGCP.find((name) => name === response.name) ?? draft.name,
    );
  }

  async openRtp(): Promise<RtpPort> {
    return new RtpPort(this.#scope, await bound(this.#scope, this.#gateway));
  }

  #decode(payload: Buffer, isCommand: boolean): Message[] {
    const ports = [this.#socket.address().port, INTERFACES.MGCP.port];
    const [sourcePort = 0, destinationPort = 0] = isCommand ? ports : ports.reverse();
    const ends = { source: this.#gateway, destination: this.#gateway, sourcePort, destinationPort };
    const rest = { time: Date.now() / 1000, flow: "", tcpSequence: 0, record: payload };
    return this.#decoder.decode({ ...ends, ...rest, protocol: "udp", payload });
  }
}

export class RtpPort {
  readonly address: string;
  readonly port: number;
  readonly #scope: TestScope;
  readonly #socket: Socket;
  readonly #packets: Buffer[] = [];
  readonly #heard = new Pulse();
  #sent = 0;

  constructor(scope: TestScope, socket: Socket) {
    this.#scope = scope;
    this.#socket = socket;
    ({ address: this.address, port: this.port } = socket.address());
    socket.on("message", (packet) => {
      // A gateway opens the way with a packet of one octet.
      if (packet.length >= RTP.header) this.#packets.push(packet);
      this.#heard.fire();
    });
  }

  describe(payloadType: number, ...attributes: string[]): string {
    const session = [
      "v=0",
      `o=- 1 1 IN IP4 ${this.address}`,
      "s=-",
      `c=IN IP4 ${this.address}`,
      "t=0 0",
    ];
    const media = [
      `m=audio ${this.port} RTP/AVP ${payloadType}`,
      ...attributes.map((each) => `a=${each}`),
    ];
    return [...session, ...media, ""].join("\r\n");
  }

  send(to: { elements: { mediaPort: number[] } }, payloadType: number, payload: number[]): void {
    const header = Buffer.alloc(RTP.header);
    header.writeUInt16BE((RTP.version << 8) | payloadType);
    header.writeUInt16BE(++this.#sent & 0xffff, 2);
    header.writeUInt32BE(this.#sent * RTP.samples, 4);
    header.writeUInt32BE(RTP.source, 8);
    const port = Number(Buffer.from(to.elements.mediaPort).toString());
    this.#socket.send(Buffer.concat([header, Buffer.from(payload)]), port, this.address);
  }

  async waitForPacket({ timeoutMs = GATEWAY_MS }: WaitOptions = {}): Promise<{
    payloadType: number;
    payload: number[];
  }> {
    const packet = await this.#scope.until({
      what: `an RTP packet on port ${this.port}`,
      timeoutMs,
      wakeOn: [this.#heard],
      check: () => this.#packets.shift(),
    });
    return { payloadType: packet.readUInt8(1) & 0x7f, payload: [...packet.subarray(RTP.header)] };
  }
}
