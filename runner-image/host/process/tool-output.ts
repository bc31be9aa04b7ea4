import { createReadStream, createWriteStream } from "node:fs";
import { mkdir, readdir, stat } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { pipeline } from "node:stream/promises";
import type { Redactor } from "../scope/secrets.ts";
import type { TestScope } from "../scope/test-scope.ts";

/** Configurations, databases and cores hold keys, and the rest is the runner's or the daemon's own. */
const NO_OUTPUT = /\.cfg$|\.db(-\w+)?$|(^|\W|vg)core(\W|$)|^backtrace$|^gsn_restart$/;
const LONGEST_LINE = 2 ** 20;

/** Copies what a wrapper or a profiler has written into a daemon's private folder to its public one. */
export async function keepToolOutput(scope: TestScope, daemon: string): Promise<void> {
  const [from, to] = [join(scope.scratch, daemon), join(scope.folder, daemon)];
  for (const path of await readdir(from, { recursive: true })) {
    const found = await stat(join(from, path)).catch(() => undefined);
    if (!found?.isFile() || NO_OUTPUT.test(basename(path))) continue;
    await mkdir(dirname(join(to, path)), { recursive: true });
    await pipeline(
      createReadStream(join(from, path), "latin1"),
      (chunks: AsyncIterable<string>) => masked(chunks, scope.run.redactor),
      createWriteStream(join(to, path), "latin1"),
    );
  }
}

/** It cuts between lines, so that no key is split. */
async function* masked(chunks: AsyncIterable<string>, redactor: Redactor): AsyncGenerator<string> {
  let rest = "";
  for await (const chunk of chunks) {
    rest += chunk;
    const end = rest.length > LONGEST_LINE ? rest.length : rest.lastIndexOf("\n") + 1;
    yield redactor.redact(rest.slice(0, end));
    rest = rest.slice(end);
  }
  yield redactor.redact(rest);
}
