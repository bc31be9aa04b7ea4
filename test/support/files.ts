import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";

const made = [];
process.on("exit", (status) => {
  if (status !== 0 && made.length > 0) return console.error(`Kept: ${made.join(" ")}`);
  for (const folder of made) rmSync(folder, { recursive: true, force: true });
});

/** A new folder with these files, by relative path. It goes with the process, unless a test fails. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), "gsmlab-test-"));
  made.push(folder);
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  return folder;
}
