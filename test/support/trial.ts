import { createHash } from "node:crypto";
import { gzipSync } from "node:zlib";
import { Header } from "tar";
import { folderWith } from "./files.ts";

const BLOCK = 512;

/** A .tgz with exactly these entries: `{ path, content }`, or `{ path, type, linkpath }`. */
export function archive(entries) {
  const blocks = entries.flatMap(({ content = "", ...fields }) => {
    const body = Buffer.from(content);
    const header = new Header({ type: "File", mode: 0o755, size: body.length, ...fields });
    header.encode();
    return [header.block, body, Buffer.alloc(-body.length & (BLOCK - 1))];
  });
  return gzipSync(Buffer.concat([...blocks, Buffer.alloc(2 * BLOCK)]));
}

export const md5 = (content) => createHash("md5").update(content).digest("hex");

/** A trial folder with these archives, by file name, and their checksums. */
export function trialWith(archives, otherFiles = {}) {
  const lines = Object.entries(archives).map(([name, content]) => `${md5(content)}  ${name}\n`);
  return folderWith({ "checksums.md5": lines.join(""), ...archives, ...otherFiles });
}
