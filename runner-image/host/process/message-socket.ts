import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { type OwnedProcess, startProcess } from "../../../core/process/owned-process.ts";
import { Pulse } from "../../../core/waiting/pulse.ts";
import { findOnPath } from "../builds/programs.ts";
import { LabError, Refused } from "../errors.ts";
import type { TestScope } from "../scope/test-scope.ts";
import type { SocketEnd, Way } from "../scope/way.ts";
import { standInEnvironment } from "./sctp.ts";

const CONNECT_MS = 30_000;
const LENGTH_BYTES = 2;

/** `ends` are those that a capture shows of a Unix socket, the server's first. */
export type MessagePeer =
  { path: string; ends: [SocketEnd, SocketEnd] } | { host: string; port: number };

/** A client's socket that keeps message boundaries: a Unix one of the type SEQPACKET, or SCTP. */
export class MessageSocket {
  isOpen = true;
  /** Fires when it has connected, and when it has closed. */
  readonly changed = new Pulse();
  readonly send: (message: Buffer) => void;
  readonly #lines: string[] = [];
  readonly #process: OwnedProcess;

  /** `owner` names it in messages. */
  static async open(
    scope: TestScope,
    owner: string,
    peer: MessagePeer,
    receive: (message: Buffer) => void,
  ): Promise<MessageSocket> {
    const socket = new MessageSocket(scope, peer, receive);
    const where = "path" in peer ? peer.path : `${peer.host}:${peer.port}`;
    scope.teardown.add(`the socket of ${owner}`, () => socket.close());
    return scope.until({
      what: `${owner} to connect to ${where}`,
      timeoutMs: CONNECT_MS,
      wakeOn: [socket.changed],
      check: () => {
        if (socket.#lines.includes("ready")) return socket;
        if (socket.isOpen) return undefined;
        throw new Refused(`Cannot connect ${owner} to ${where}: ${socket.#lines.at(-1)}`);
      },
    });
  }

  private constructor(scope: TestScope, peer: MessagePeer, receive: (message: Buffer) => void) {
    const python = findOnPath("python3");
    if (!python) throw new LabError("python3 is missing: install the package python3");
    const script = fileURLToPath(new URL("message-socket.py", import.meta.url));
    const target = "path" in peer ? ["unix", peer.path] : ["sctp", peer.host, String(peer.port)];
    const cwd = join(scope.scratch, "message_sockets");
    mkdirSync(cwd, { recursive: true });
    this.#process = startProcess({
      command: [python, "-I", "-S", script, ...target],
      cwd,
      env: standInEnvironment(scope),
      channel: true,
      onLine: (line) => {
        this.#lines.push(line);
        this.changed.fire();
      },
    });
    const [server, client] =
      "path" in peer
        ? peer.ends
        : [
            { address: peer.host, port: peer.port },
            { address: peer.host, port: 0 },
          ];
    const tapped = (from: SocketEnd, to: SocketEnd, send: Way["send"]): Way["send"] =>
      scope.tapWay?.({
        from,
        to,
        send,
        isDatagram: "path" in peer,
        cut: () => void this.close(),
      }) ?? send;
    const hear = tapped(server, client, receive);
    this.send = tapped(client, server, (message) => this.#write(message));
    let input = Buffer.alloc(0);
    this.#process.channel?.on("data", (chunk: Buffer) => {
      input = Buffer.concat([input, chunk]);
      while (input.length > LENGTH_BYTES && input.length >= LENGTH_BYTES + input.readUInt16BE()) {
        const message = input.subarray(LENGTH_BYTES, LENGTH_BYTES + input.readUInt16BE());
        input = input.subarray(LENGTH_BYTES + message.length);
        hear(message);
      }
    });
    void this.#process.ended.then(() => {
      this.isOpen = false;
      this.changed.fire();
    });
  }

  #write(message: Buffer): void {
    this.#process.channel?.write(
      Buffer.concat([Buffer.of(message.length >> 8, message.length), message]),
    );
  }

  /** What it has been given is sent first. */
  async close(): Promise<void> {
    this.#process.channel?.end();
    await this.#process.ended;
  }
}
