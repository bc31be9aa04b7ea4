import type { Socket } from "node:net";
import { ipaFrameLength } from "../../../gsm/capture/ipa-frame.ts";

/** Calls `take` with each whole IPA frame that arrives. */
export function eachFrame(socket: Socket, take: (frame: Buffer) => void): void {
  let input = Buffer.alloc(0);
  socket.on("data", (chunk: Buffer) => {
    input = Buffer.concat([input, chunk]);
    for (let length; (length = ipaFrameLength(input)); input = input.subarray(length))
      take(input.subarray(0, length));
  });
}
