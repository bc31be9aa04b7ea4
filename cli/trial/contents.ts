// What a trial's archives hold. The archives themselves always differ, if only by their dates.
import { createHash } from "node:crypto";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { list } from "tar";
import { packageIn } from "../../core/builds/trials/packages.ts";

/** By package and path. */
export async function hashesOf(trial: string): Promise<Map<string, string>> {
  const hashes = new Map<string, string>();
  for (const archive of readdirSync(trial)) {
    const name = packageIn(archive);
    if (name === undefined) continue;
    await list({
      file: join(trial, archive),
      filter: (path) => !path.endsWith("/"),
      onReadEntry(entry) {
        const hash = createHash("sha256").update(entry.linkpath ?? "");
        entry.on("data", (chunk) => hash.update(chunk));
        entry.on("end", () => hashes.set(join(name, entry.path), hash.digest("hex")));
      },
    });
  }
  return hashes;
}
