import type { Readable } from "node:stream";

/** Takes one line off a stream, and leaves the rest in it. Undefined if it ends before that. */
export function takeLine(stream: Readable): Promise<string | undefined> {
  return new Promise((resolve) => {
    let seen = Buffer.alloc(0);
    const finish = (line?: string): void => {
      stream.off("readable", look).off("end", finish).off("close", giveUp);
      resolve(line);
    };
    const giveUp = (): void => finish();
    const look = (): void => {
      seen = Buffer.concat([seen, stream.read() ?? Buffer.alloc(0)]);
      const end = seen.indexOf("\n");
      if (end < 0) return;
      finish(seen.subarray(0, end).toString());
      stream.unshift(seen.subarray(end + 1));
    };
    stream.on("readable", look).on("end", finish).on("close", giveUp);
  });
}
