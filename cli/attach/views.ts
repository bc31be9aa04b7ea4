// A daemon's VTY, its log and the capture, on this terminal.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import type { Duplex } from "node:stream";
import { findOnPath } from "../../runner-image/host/builds/programs.ts";
import { ConnectionLost } from "../../runner-image/network/osmocom/connection.ts";
import { VtyClient } from "../../runner-image/network/osmocom/vty-client.ts";
import { UserError } from "../exit.ts";
import { enter, type Entrance } from "./entrance.ts";

/** A VTY opens with telnet's options (RFC 854), each in one piece. */
// oxlint-disable-next-line no-control-regex
const TELNET_COMMAND = /\xff(?:[\xfb-\xfe].|\xfa.*?\xff\xf0|[\xf0-\xf9])|\0/gs;

/** The terminal is the console's until the user leaves it. Piped lines are asked in turn. */
export async function showVty(entrance: Entrance, daemon: string): Promise<void> {
  const { stdin } = process;
  if (!stdin.isTTY) {
    await askVty(entrance, daemon, () => createInterface(stdin));
    return;
  }
  const { stream } = await enter(entrance, { want: "vty", daemon });
  stream.on("data", (chunk: Buffer) => process.stdout.write(withoutTelnet(chunk))).resume();
  stdin.setRawMode(true).pipe(stream);
  await closed(stream);
  stdin.unpipe(stream).pause().setRawMode(false);
  console.log();
}

/**
 * Prints the answers, from the enable node on. A daemon that reads the end of its input drops
 * what it has not yet written, so each command waits for its prompt. False if the daemon hangs up.
 */
export async function askVty(
  entrance: Entrance,
  daemon: string,
  commands: () => Iterable<string> | AsyncIterable<string>,
  signal?: AbortSignal,
): Promise<boolean> {
  const { stream } = await enter(entrance, { want: "vty", daemon });
  signal?.addEventListener("abort", () => stream.destroy());
  const vty = await VtyClient.open(daemon, Promise.resolve(stream));
  try {
    for await (const command of commands())
      for (const line of await vty.run([command], { resume: true })) console.log(line);
    return true;
  } catch (error) {
    // So "exit" and "shutdown" are answered.
    if (!(error instanceof ConnectionLost)) throw error;
    console.error(error.message);
    return false;
  } finally {
    vty.close();
  }
}

function withoutTelnet(chunk: Buffer): Buffer {
  return Buffer.from(chunk.toString("latin1").replace(TELNET_COMMAND, ""), "latin1");
}

/** With a signal it follows the log until that aborts. */
export async function showLog(
  entrance: Entrance,
  daemon: string,
  until?: AbortSignal,
): Promise<void> {
  const { stream } = await enter(entrance, { want: "log", daemon, follow: until !== undefined });
  until?.addEventListener("abort", () => stream.destroy());
  stream.pipe(process.stdout, { end: false });
  await closed(stream);
}

export async function writeCapture(entrance: Entrance): Promise<void> {
  const { stream } = await enter(entrance, { want: "capture" });
  process.stdout.once("error", () => stream.destroy());
  stream.pipe(process.stdout, { end: false });
  await closed(stream);
}

/** Resolves once Wireshark has started. The stream lasts while that is open. */
export async function openWireshark(entrance: Entrance): Promise<Duplex> {
  const wireshark = findOnPath("wireshark");
  if (!wireshark) {
    throw new UserError("wireshark is not installed. Try: gsmlab attach --capture | tshark -r -");
  }
  const { stream } = await enter(entrance, { want: "capture" });
  const child = spawn(wireshark, ["-k", "-i", "-"], {
    stdio: ["pipe", "ignore", "ignore"],
    detached: true,
  });
  child.on("exit", () => stream.destroy()).unref();
  stream.on("close", () => child.stdin.end()).pipe(child.stdin.on("error", () => undefined));
  return stream;
}

/** For `target remote | gsmlab attach --port 2345`. */
export async function relayPort(entrance: Entrance, port: number): Promise<void> {
  const { stream } = await enter(entrance, { want: "port", port });
  process.stdin.pipe(stream).pipe(process.stdout, { end: false });
  await closed(stream);
  process.stdin.destroy();
}

export async function closed(stream: Duplex): Promise<void> {
  if (!stream.closed) await once(stream, "close").catch(() => undefined);
}
