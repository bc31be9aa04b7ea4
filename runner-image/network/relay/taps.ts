// The runner's end of `virtual-lab/preload/relay-tap.c`: all that is written to a link comes here first.
import { once } from "node:events";
import { createServer, type Socket } from "node:net";
import { join } from "node:path";
import { withShortPath } from "../../../core/virtual-link/socket-path.ts";
import { LabError } from "../../host/errors.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import type { SocketEnd, Way } from "../../host/scope/way.ts";

const SOCKET = "relay.sock";
/** Where the fields of `struct record` are. */
const AT = { fd: 4, local: 8, remote: 16, kind: 24, isDatagram: 25 };
const RECORD_BYTES = 80;
const END_BYTES = 8;
const KIND = { send: 0, cut: 1, close: 2 };
const ANY_SOCKET = -1;

/** `sender` is the same for all that is written to one socket. */
export type Listener = (way: Way, bytes: Buffer, sender: object) => void;

export class Taps {
  readonly #listener: Listener;
  readonly #daemons = new Set<Socket>();
  /** Of the sockets that the runner has itself. */
  readonly #ownWays = new Map<Socket, () => Way>();

  constructor(listener: Listener) {
    this.#listener = listener;
  }

  /** Each port has `s` for a stream or `d` for datagrams before it. */
  async open(scope: TestScope, ports: string[]): Promise<void> {
    if (scope.run.options.crashTracer === undefined)
      throw new LabError("A relay needs a preloaded library: install gcc and libc6-dev");
    Object.assign(scope.daemonEnvironment, {
      // A daemon works in a folder of the scratch.
      GSMLAB_RELAY: join("..", SOCKET),
      GSMLAB_RELAYED: ` ${ports.join(" ")} `,
    });
    scope.tapSocket = (socket) => this.#tapOwn(socket);
    scope.tapWay = (way) => (bytes) => this.#listener(way, bytes, way);
    const server = createServer((socket) => this.#serve(socket));
    // Before the daemons' own steps, so that it ends after them.
    scope.teardown.add("the relay", () => {
      server.close();
      for (const socket of this.#daemons) socket.destroy();
    });
    await withShortPath(join(scope.scratch, SOCKET), (path) =>
      once(server.listen(path), "listening"),
    );
  }

  /** The other direction, on whichever socket has those ends. */
  reverseOf({ from, to, isDatagram }: Way): Way {
    const own = [...this.#ownWays.values()]
      .map((way) => way())
      .find((way) => way.from.port === to.port && way.to.port === from.port);
    if (own) return own;
    const record = Buffer.alloc(RECORD_BYTES);
    record.writeInt32BE(ANY_SOCKET, AT.fd);
    record.set(bytesOf(to), AT.local);
    record.set(bytesOf(from), AT.remote);
    record.writeUInt8(Number(isDatagram), AT.isDatagram);
    return wayOf(record, (order) => this.#daemons.forEach((socket) => socket.write(order)));
  }

  #serve(socket: Socket): void {
    this.#daemons.add(socket);
    socket.on("error", () => undefined).on("close", () => this.#daemons.delete(socket));
    /** By descriptor. A new socket may get the number of one that has closed. */
    const senders = new Map<number, object>();
    const take = (record: Buffer, bytes: Buffer): void => {
      const fd = record.readInt32BE(AT.fd);
      if (record[AT.kind] === KIND.close) {
        senders.delete(fd);
        return void socket.write(record);
      }
      const sender = senders.get(fd) ?? {};
      senders.set(fd, sender);
      const way = wayOf(record, (order) => senders.get(fd) === sender && socket.write(order));
      this.#listener(way, bytes, sender);
    };
    let input = Buffer.alloc(0);
    socket.on("data", (chunk: Buffer) => {
      input = Buffer.concat([input, chunk]);
      while (input.length >= RECORD_BYTES) {
        const end = RECORD_BYTES + input.readUInt32BE();
        if (input.length < end) return;
        take(input.subarray(0, RECORD_BYTES), input.subarray(RECORD_BYTES, end));
        input = input.subarray(end);
      }
    });
  }

  #tapOwn(socket: Socket): void {
    const write = socket.write.bind(socket);
    const way = (): Way => ({
      from: { address: socket.localAddress ?? "", port: socket.localPort ?? 0 },
      to: { address: socket.remoteAddress ?? "", port: socket.remotePort ?? 0 },
      isDatagram: false,
      send(bytes) {
        if (socket.writable) write(bytes);
      },
      cut: () => void socket.destroy(),
    });
    this.#ownWays.set(socket, way);
    socket.on("close", () => this.#ownWays.delete(socket));
    socket.write = (bytes: Buffer, done?: unknown): boolean => {
      this.#listener(way(), bytes, socket);
      if (typeof done === "function") done();
      return true;
    };
  }
}

function bytesOf({ address, port }: SocketEnd): number[] {
  return [...address.split(".").map(Number), port >> 8, port & 0xff];
}

function wayOf(record: Buffer, write: (order: Buffer) => unknown): Way {
  const endAt = (at: number): SocketEnd => {
    const end = record.subarray(at, at + END_BYTES);
    return { address: end.subarray(0, 4).join("."), port: end.readUInt16BE(4) };
  };
  const order = (kind: number, bytes: Buffer): void => {
    const whole = Buffer.concat([record, bytes]);
    whole.writeUInt32BE(bytes.length);
    whole.writeUInt8(kind, AT.kind);
    write(whole);
  };
  return {
    from: endAt(AT.local),
    to: endAt(AT.remote),
    isDatagram: record[AT.isDatagram] === 1,
    send: (bytes) => order(KIND.send, bytes),
    cut() {
      if (!record[AT.isDatagram]) order(KIND.cut, Buffer.of());
    },
  };
}
