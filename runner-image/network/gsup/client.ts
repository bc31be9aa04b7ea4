import { connect, type Socket } from "node:net";
import { Pulse } from "../../../core/waiting/pulse.ts";
import { type GsupName, readGsup, writeGsup } from "../../../gsm/capture/gsup.ts";
import { INTERFACES } from "../../../gsm/capture/interfaces.ts";
import { controlFrame, identityFrame, isControl } from "../../../gsm/capture/ipa-frame.ts";
import type { Content, Elements } from "../../../gsm/capture/message.ts";
import { encodeDigits } from "../../../gsm/coding/identities.ts";
import { ignoringMalformed } from "../../../gsm/coding/reader.ts";
import type { Wait } from "../../../core/waiting/until.ts";
import { Refused } from "../../host/errors.ts";
import { unlessItDied } from "../../host/process/death-notice.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import { eachFrame } from "../osmocom/ipa-frames.ts";

const CONNECT_MS = 10_000;

export interface GsupPlace {
  /** The HLR's. */
  address: string;
  /** By which the HLR routes to it. */
  name: string;
}

/** A service's link to an HLR. */
export class GsupClient {
  readonly #scope: TestScope;
  readonly #name: string;
  readonly #socket: Socket;
  readonly #changed = new Pulse();
  #isKnown = false;
  #problem = "the HLR has closed its link";

  /** A message's key is its IMSI. */
  constructor(scope: TestScope, { address, name }: GsupPlace, receive: (message: Content) => void) {
    this.#scope = scope;
    this.#name = name;
    const socket = connect({ host: address, port: INTERFACES.GSUP.port, noDelay: true });
    this.#socket = socket;
    scope.tapSocket?.(socket);
    socket
      .on("error", (error) => (this.#problem = error.message))
      .on("close", () => this.#changed.fire());
    eachFrame(socket, (frame) => {
      // The HLR does not acknowledge a name, but it answers a ping only after it has read that.
      if (isControl(frame, "identityRequest"))
        socket.write(Buffer.concat([identityFrame(name), controlFrame("ping")]));
      if (isControl(frame, "ping")) socket.write(controlFrame("pong"));
      this.#isKnown ||= isControl(frame, "pong");
      const message = readGsup(frame);
      if (message) ignoringMalformed(() => receive(message));
      this.#changed.fire();
    });
    scope.teardown.add(name, () => void socket.destroy());
  }

  async connected(): Promise<void> {
    await this.until({
      what: `the HLR to accept ${this.#name}`,
      timeoutMs: CONNECT_MS,
      check: () => this.#isKnown,
    });
  }

  send(name: GsupName, imsi: string, elements: Elements): void {
    this.#socket.write(writeGsup(name, { imsi: encodeDigits(imsi), ...elements }));
  }

  /** Checks after each message, and gives up with the link. */
  until<T>(wait: Wait<T>): Promise<T> {
    const check = (): ReturnType<Wait<T>["check"]> => {
      if (this.#socket.destroyed)
        return unlessItDied(
          this.#scope,
          new Refused(`${this.#name} is not connected: ${this.#problem}`),
        );
      return wait.check();
    };
    return this.#scope.until({ ...wait, wakeOn: [this.#changed], check });
  }
}
