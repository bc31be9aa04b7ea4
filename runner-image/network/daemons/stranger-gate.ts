import { once } from "node:events";
import { connect, createServer, type Server, type Socket } from "node:net";
import { readGsup } from "../../../gsm/capture/gsup.ts";
import { INTERFACES } from "../../../gsm/capture/interfaces.ts";
import { IPA_HEADER_BYTES, ipaFrame, streamOf } from "../../../gsm/capture/ipa-frame.ts";
import { ELEMENTS } from "../../../gsm/capture/layouts.ts";
import { type Content, isOneOf } from "../../../gsm/capture/message.ts";
import { loopbackFor } from "../../host/builds/templates.ts";
import { asError, LabError } from "../../host/errors.ts";
import { eachFrame } from "../osmocom/ipa-frames.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import type { SmsRouter } from "./sms-router.ts";

/** After one of these, a phone uses no network until it is restarted (TS 24.008 §4.4.4.7, §4.7.3.1.4). */
const DISABLING_CAUSES = [2, 3, 6, 7, 8];
const ROAMING_NOT_ALLOWED = 13;
const IS_ERROR = 1;
const GSUP_PORT = INTERFACES.GSUP.port;
const IE = ELEMENTS.gsup.identifierOf;

interface Guarded {
  name: string;
  address: string;
  isSubscriber(imsi: string): boolean;
  /** For an HLR that cannot route SMS. */
  smsRouter: SmsRouter | undefined;
}

/**
 * Takes an HLR's place on its address, and passes GSUP on unchanged, but for a stranger's: that
 * phone is neither kept nor disabled.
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
    this.#scope.tapSocket?.(client);
    const hlr = connect({ host, localAddress: host, port: GSUP_PORT, noDelay: true });
    client.on("error", () => undefined).on("close", () => hlr.destroy());
    hlr.on("error", () => undefined).on("close", () => client.destroySoon());
    eachFrame(client, (frame) => {
      const refusal = this.#refusalOf(frame);
      if (refusal) client.write(refusal);
      else if (!this.#hlr.smsRouter?.takes(frame, client)) hlr.write(frame);
    });
    eachFrame(hlr, (frame) => {
      this.#soften(frame);
      client.write(frame);
    });
  }

  /** The answer to a request for a phone that is not the run's, and that the HLR would keep. */
  #refusalOf(frame: Buffer): Buffer | undefined {
    const { screensPhones, phones, run } = this.#scope;
    const asked = screensPhones ? registrationIn(frame, "Request") : undefined;
    const imsi = asked?.elements.imsi;
    const own = [...phones, ...run.plan.resources.modem];
    if (!imsi || own.some((phone) => phone.imsi === asked.key)) return undefined;
    run.note("The runner refused a phone that is not the run's, which the HLR would have let in.");
    const elements = [IE("imsi"), imsi.length, ...imsi, IE("cause"), 1, ROAMING_NOT_ALLOWED];
    const [protocol = 0, request = 0] = frame.subarray(IPA_HEADER_BYTES);
    return ipaFrame(streamOf(frame), Buffer.of(protocol, request | IS_ERROR, ...elements));
  }

  #soften(frame: Buffer): void {
    const error = registrationIn(frame, "Error");
    const cause = error?.elements.cause;
    if (!cause || !error.elements.imsi || !DISABLING_CAUSES.includes(cause[0] ?? 0)) return;
    if (this.#hlr.isSubscriber(error.key)) return;
    this.#scope.run.note(
      `osmo-hlr refused a stranger with cause ${cause.readUInt8()}, which would disable its phone. ` +
        `The runner made that ${ROAMING_NOT_ALLOWED}, "roaming not allowed".`,
    );
    cause.writeUInt8(ROAMING_NOT_ALLOWED);
  }
}

/** Only of the messages of that kind by which a phone registers. */
function registrationIn(frame: Buffer, kind: "Request" | "Error"): Content | undefined {
  const message = readGsup(frame);
  const isMeant = message && isOneOf(message, `Update Location ${kind}`, `Send Auth Info ${kind}`);
  return isMeant ? message : undefined;
}
