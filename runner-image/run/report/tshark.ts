// Wireshark's view of a capture.
import { pipeline } from "node:stream/promises";
import { type Frame, PROTOCOLS, readFrames } from "../../../gsm/capture/pdml.ts";
import { findOnPath } from "../../host/builds/programs.ts";
import { SMPP_PORT } from "../../network/smpp/esme.ts";

/** It has no port for SMPP, and would go by the client's if that is one of another protocol. */
const PORTS = ["-d", `tcp.port==${SMPP_PORT},smpp`];

export interface Decoder {
  /** It takes one capture. */
  decode(capture: Iterable<Buffer> | AsyncIterable<Buffer>): AsyncGenerator<Frame>;
}

export function hasTshark(): boolean {
  return findOnPath("tshark") !== undefined;
}

/** tshark takes a while to start, which it does while the capture is still to come. */
export function startDecoder(...flags: string[]): Decoder {
  const args = ["-n", "-r", "-", "-T", "pdml", "-J", PROTOCOLS.join(" "), ...PORTS, ...flags];
  const starting = import("execa").then(({ execa }) => ({
    // It reads a pipe, but not the socket that Node.js gives a child.
    tshark: execa("sh", ["-c", 'cat | tshark "$@"', "tshark", ...args], {
      // A user's own preferences would change the words.
      env: { WIRESHARK_CONFIG_DIR: "/nonexistent" },
      // It ends with its input, and not at a Ctrl-C, after which there is still a report.
      detached: true,
      buffer: { stdout: false },
      reject: false,
    }),
  }));
  return {
    async *decode(capture) {
      const { tshark } = await starting;
      const feeding = pipeline(capture, tshark.stdin).catch((error: Error) => error);
      yield* readFrames(tshark.stdout.setEncoding("utf8"));
      const { exitCode, stderr } = await tshark;
      // A capture that ends in mid-packet has all the others.
      if (exitCode !== 0 && !stderr.includes("cut short"))
        throw new Error(`tshark failed: ${stderr.split("\n").at(-1)}`);
      const unread = await feeding;
      if (unread) throw unread;
    },
  };
}
