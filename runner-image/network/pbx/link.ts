import { createSocket, type Socket } from "node:dgram";
import { once } from "node:events";
import { Pulse } from "../../../core/waiting/pulse.ts";
import { Turns } from "../../../core/waiting/turns.ts";
import { INTERFACES } from "../../../gsm/capture/interfaces.ts";
import { checkHello, decodeMncc, encodeMncc, type Mncc } from "../../../gsm/coding/mncc.ts";
import { asError, LabError, labLimit } from "../../host/errors.ts";
import { MessageSocket } from "../../host/process/message-socket.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import type { SocketEnd } from "../../host/scope/way.ts";

const HELLO_MS = 10_000;
/** Fixed, so that Wireshark never takes a copy for the protocol of some other port. */
const COPY_PORTS = { msc: INTERFACES.MNCC.port, pbx: INTERFACES.MNCC.port + 1 };

export interface MnccPlace {
  /** Names the MSC in messages. */
  name: string;
  /** Of its MNCC socket. */
  path: string;
  /** One of this host's that the MSC's MGW can reach. The PBX has its speech there. */
  address: string;
}

export interface MnccUser {
  /** The next message waits until this one has been dealt with. */
  receive(link: MnccLink, message: Mncc): Promise<void>;
  closed(link: MnccLink): void;
}

/** The MNCC socket of one MSC. Each message is copied to UDP, for the capture. */
export class MnccLink {
  readonly place: MnccPlace;
  readonly #copies = { msc: createSocket("udp4"), pbx: createSocket("udp4") };
  #socket: MessageSocket | undefined;
  #isClosed = false;

  private constructor(place: MnccPlace) {
    this.place = place;
  }

  static async open(scope: TestScope, place: MnccPlace, user: MnccUser): Promise<MnccLink> {
    const [link, turns, greeted] = [new MnccLink(place), new Turns(), new Pulse()];
    let hello: Buffer | undefined;
    scope.teardown.add("the PBX's link", () => link.close());
    await Promise.all(
      (["msc", "pbx"] as const).map((end) =>
        bind(link.#copies[end], COPY_PORTS[end], place.address),
      ),
    );
    const { path, address } = place;
    const ends: [SocketEnd, SocketEnd] = [
      { address, port: COPY_PORTS.msc },
      { address, port: COPY_PORTS.pbx },
    ];
    const socket = await MessageSocket.open(scope, "the PBX", { path, ends }, (bytes) => {
      link.#copy(bytes, "msc", "pbx");
      const message = hello && decodeMncc(bytes);
      hello ??= bytes;
      if (message) scope.check(turns.take(() => user.receive(link, message)));
      else greeted.fire();
    });
    link.#socket = socket;
    socket.changed.subscribe(() => {
      if (socket.isOpen) return;
      link.#stopCopying();
      user.closed(link);
    });
    const first = await scope.until({
      what: `${place.name} to greet the PBX`,
      timeoutMs: HELLO_MS,
      wakeOn: [greeted, socket.changed],
      check: () => hello,
      seen: () =>
        socket.isOpen
          ? "it is silent"
          : "it has closed the socket, as it does if it has a PBX already",
    });
    try {
      checkHello(first);
    } catch (error) {
      throw labLimit(`the PBX does not know the MNCC of ${place.name}: ${asError(error).message}`);
    }
    return link;
  }

  send(message: Mncc): void {
    const bytes = encodeMncc(message);
    this.#copy(bytes, "pbx", "msc");
    if (!this.#isClosed) this.#socket?.send(bytes);
  }

  async close(): Promise<void> {
    this.#stopCopying();
    await this.#socket?.close();
  }

  #stopCopying(): void {
    if (!this.#isClosed) for (const socket of Object.values(this.#copies)) socket.close();
    this.#isClosed = true;
  }

  #copy(bytes: Buffer, from: keyof typeof COPY_PORTS, to: keyof typeof COPY_PORTS): void {
    if (!this.#isClosed) this.#copies[from].send(bytes, COPY_PORTS[to], this.place.address);
  }
}

export async function bind(socket: Socket, port: number, address: string): Promise<void> {
  await once(socket.bind(port, address), "listening").catch((error: unknown) => {
    throw new LabError(`The PBX cannot listen on ${address}: ${asError(error).message}`);
  });
  // A gateway may have closed its port.
  socket.on("error", () => undefined);
}
