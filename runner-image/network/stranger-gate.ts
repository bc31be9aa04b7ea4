import { once } from "node:events";
import { connect, createServer, type Server, type Socket } from "node:net";
import { ipaFrameLength } from "../../core/capture/ipa-frame.ts";
import { describeGsup, GSUP_IE, GSUP_PORT, gsupElements } from "../../core/capture/ipa.ts";
import { bcd } from "../../core/capture/message.ts";
import { unlessCut } from "../../core/capture/sequence.ts";
import { loopbackFor } from "../builds/templates.ts";
import { asError, LabError } from "../errors.ts";
import type { TestScope } from "../scope/test-scope.ts";

/** After one of these, a phone uses no network until it is restarted (TS 24.008 §4.4.4.7, §4.7.3.1.4). */
const DISABLING_CAUSES = [2, 3, 6, 7, 8];
const ROAMING_NOT_ALLOWED = 13;
const REFUSALS = ["Update Location Error", "Send Auth Info Error"];
const STREAM_AT = 2;

interface Guarded {
  name: string;
  address: string;
  isSubscriber(imsi: string): boolean;
}

/**
 * Takes an HLR's place on its address, and passes GSUP on unchanged, but for the cause of a refusal
 * that would disable a stranger's phone.
 */
export class StrangerGate {
  /** Where the HLR listens behind it. */
  readonly hiddenAddress: string;
  readonly #scope: TestScope;
  readonly #hlr: Guarded;
  #server: Server | undefined;

  constructor(scope: TestScope, hlr: Guarded) {
    this.#scope = scope;
    this.#hlr = hlr;
    this.hiddenAddress = loopbackFor(`GSUP of ${hlr.address}`);
    scope.teardown.add(`the gate of ${hlr.name}`, () => this.close());
  }

  async open(): Promise<void> {
    if (this.#server) return;
    const { address } = this.#hlr;
    this.#server = createServer({ noDelay: true }, (client) => this.#serve(client));
    await once(this.#server.listen(GSUP_PORT, address), "listening").catch((error: unknown) => {
      throw new LabError(`Cannot offer GSUP on ${address}: ${asError(error).message}`);
    });
  }

  /** Each connection ends with the HLR. */
  close(): void {
    this.#server?.close();
    this.#server = undefined;
  }

  #serve(client: Socket): void {
    const { hiddenAddress: host } = this;
    const hlr = connect({ host, localAddress: host, port: GSUP_PORT, noDelay: true });
    client.on("error", () => undefined).on("close", () => hlr.destroy());
    hlr.on("error", () => undefined).on("close", () => client.destroySoon());
    client.pipe(hlr);
    let input = Buffer.alloc(0);
    hlr.on("data", (chunk: Buffer) => {
      input = Buffer.concat([input, chunk]);
      for (let length; (length = ipaFrameLength(input)); input = input.subarray(length)) {
        const frame = input.subarray(0, length);
        unlessCut(() => [this.#soften(frame.subarray(STREAM_AT))]);
        client.write(frame);
      }
    });
  }

  #soften(frame: Buffer): void {
    if (!describeGsup(frame).some(({ name }) => REFUSALS.includes(name))) return;
    const elements = gsupElements(frame);
    const [cause, imsi] = [elements.get(GSUP_IE.cause), elements.get(GSUP_IE.imsi)];
    if (!cause || !imsi || !DISABLING_CAUSES.includes(cause.readUInt8())) return;
    if (this.#hlr.isSubscriber(bcd(imsi))) return;
    this.#scope.run.note(
      `osmo-hlr refused a stranger with cause ${cause.readUInt8()}, which would disable its phone. ` +
        `The runner made that ${ROAMING_NOT_ALLOWED}, "roaming not allowed".`,
    );
    cause.writeUInt8(ROAMING_NOT_ALLOWED);
  }
}
