import { once } from "node:events";
import { connect, type Socket } from "node:net";
import { RELAY_PORT } from "../../../gsm/capture/interfaces.ts";
import { IPA_HEADER_BYTES, ipaFrame } from "../../../gsm/capture/ipa-frame.ts";
import { asError } from "../../host/errors.ts";
import { eachFrame } from "../osmocom/ipa-frames.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import type { Bsc } from "./bsc.ts";
import { edited, type ElementEdit } from "./bssmap-edits.ts";
import { Stp } from "./stp.ts";

const STREAM = { sccp: 0xfd, control: 0xfe };
const CONTROL = { ping: 0, pong: 1, identify: 4, identity: 5, acknowledge: 6 };
const TAG = { unitName: 1, unitId: 8 };

/**
 * The BSC gets an STP of its own. At each STP the relay has the point code of the other side, over
 * TCP (SCCPlite), so that the BSC and the MSC keep their M3UA and their addresses.
 */
export class Relay {
  readonly #scope: TestScope;
  readonly #name: string;
  readonly #stps: [ofMsc: Stp, ofBsc: Stp];
  readonly #edits = new Map<string, [message: string, edit: ElementEdit]>();

  constructor(scope: TestScope, bsc: Bsc) {
    bsc.requireNotStarted("add a relay");
    const { point, peers } = bsc.msc;
    const { signalling } = peers;
    this.#name = `relay-${bsc.point.name}`;
    const ofMsc = signalling.stpOf(point);
    ofMsc.addConfig(...this.#serving(ofMsc, bsc.pointCode, point.point_code));
    const ofBsc = signalling.setApart(bsc.point, () => new Stp(scope, bsc.address, signalling));
    ofBsc.addConfig(...this.#serving(ofBsc, point.point_code, bsc.pointCode));
    this.#scope = scope;
    this.#stps = [ofMsc, ofBsc];
  }

  async start(): Promise<void> {
    const [ofMsc, ofBsc] = this.#stps;
    await ofBsc.start();
    const [up, down] = [this.#connect(ofMsc), this.#connect(ofBsc)];
    this.#serve(up, down);
    this.#serve(down, up);
    const { signal } = this.#scope;
    await Promise.all([up, down].map((socket) => once(socket, "connect", { signal })));
  }

  setElement(message: string, edit: ElementEdit): void {
    this.#edits.set(`${message} ${edit.identifier}`, [message, edit]);
  }

  /** What an STP needs to take the relay for the point `far`, which talks to the point `near`. */
  #serving({ address }: Stp, far: string, near: string): string[] {
    return [
      "cs7 instance 0",
      ` as ${this.#name} ipa`,
      `  routing-key 0 ${far}`,
      `  point-code override dpc ${near}`,
      " route-table system",
      `  update route ${far} 7.255.7 linkset ${this.#name}`,
      ` listen ipa ${RELAY_PORT}`,
      "  accept-asp-connections dynamic-permitted",
      `  local-ip ${address}`,
    ];
  }

  #connect({ address }: Stp): Socket {
    const socket = connect({ host: address, port: RELAY_PORT, noDelay: true });
    socket.on("error", ({ message }) => this.#scope.log(`relay: ${message}`));
    this.#scope.teardown.add("the relay", () => void socket.destroy());
    return socket;
  }

  #serve(from: Socket, to: Socket): void {
    eachFrame(from, (frame) => {
      const [stream, payload] = [frame[2], frame.subarray(IPA_HEADER_BYTES)];
      if (stream === STREAM.sccp) to.write(ipaFrame(stream, this.#edit(payload)));
      if (stream === STREAM.control) from.write(answerTo(payload[0], this.#name));
    });
  }

  #edit(sccp: Buffer): Buffer {
    try {
      return [...this.#edits.values()].reduce((before, [message, edit]) => {
        const after = edited(before, message, edit);
        if (after !== before) this.#scope.run.note(noteOn(message, edit));
        return after;
      }, sccp);
    } catch (error) {
      this.#scope.end(asError(error));
      return sccp;
    }
  }
}

function answerTo(request: number | undefined, name: string): Buffer {
  const tagged = (tag: number, text: string): number[] => [
    ...[0, text.length + 2, tag],
    ...Buffer.from(`${text}\0`),
  ];
  const answer = new Map<unknown, number[]>([
    [CONTROL.ping, [CONTROL.pong]],
    [
      CONTROL.identify,
      [CONTROL.identity, ...tagged(TAG.unitName, name), ...tagged(TAG.unitId, "0/0/0")],
    ],
    [CONTROL.acknowledge, [CONTROL.acknowledge]],
  ]).get(request);
  return answer ? ipaFrame(STREAM.control, Buffer.from(answer)) : Buffer.alloc(0);
}

function noteOn(message: string, { identifier }: ElementEdit): string {
  return `A relay set the element 0x${identifier.toString(16)} in a ${message} of the A interface.`;
}
