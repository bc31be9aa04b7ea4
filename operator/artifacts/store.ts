// Artifacts on the operator's volume, as `<run uid>/<attempt>/<path>`. Only regular files are
// ever made here, so no link can lead out of a run's folder.
import { randomUUID } from "node:crypto";
import { createWriteStream } from "node:fs";
import { mkdir, readdir, rename, rm, stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { Readable } from "node:stream";
import { finished } from "node:stream/promises";
import { MAX_ARTIFACT_FILES } from "../../core/api/runner-protocol.ts";

const PARTIAL = "partial";
const MAX_DEPTH = 16;

export interface AttemptId {
  uid: string;
  attempt: number;
}

export interface Artifact {
  path: string;
  size: number;
}

export class OverLimitError extends Error {}

export function isArtifactPath(path: string): boolean {
  const parts = path.split("/");
  const isName = (part: string): boolean => !["", ".", ".."].includes(part) && !part.includes("\0");
  return parts.length <= MAX_DEPTH && parts.every(isName);
}

export class ArtifactStore {
  readonly #root: string;
  readonly #maxBytes: number;
  /** For attempts that are uploading: the size of each file, stored or on its way. */
  readonly #sizes = new Map<string, Promise<Map<string, number>>>();

  constructor(root: string, maxBytes: number) {
    this.#root = root;
    this.#maxBytes = maxBytes;
  }

  folder({ uid, attempt }: AttemptId): string {
    return join(this.#root, uid, String(attempt));
  }

  async list(id: AttemptId): Promise<Artifact[]> {
    const folder = this.folder(id);
    const entries = await readdir(folder, { recursive: true, withFileTypes: true }).catch(() => []);
    const paths = entries
      .filter((entry) => entry.isFile())
      .map((entry) => join(entry.parentPath, entry.name));
    const describe = async (path: string): Promise<Artifact> => ({
      path: path.slice(folder.length + 1),
      size: (await stat(path)).size,
    });
    return Promise.all(paths.sort().map(describe));
  }

  /** Stores `size` bytes whole or not at all. On failure `content` is left open, to be drained. */
  async put(id: AttemptId, { path, size }: Artifact, content: Readable): Promise<void> {
    const sizes = await this.#sizesOf(id);
    const others = [...sizes].filter(([other]) => other !== path);
    const total = others.reduce((sum, [, bytes]) => sum + bytes, size);
    if (total > this.#maxBytes || others.length >= MAX_ARTIFACT_FILES) throw new OverLimitError();
    const before = sizes.get(path);
    sizes.set(path, size);

    const partial = join(this.#root, PARTIAL, randomUUID());
    const target = join(this.folder(id), path);
    try {
      await mkdir(dirname(partial), { recursive: true });
      await write(partial, content);
      await mkdir(dirname(target), { recursive: true });
      await rename(partial, target);
    } catch (error) {
      sizes.set(path, before ?? 0);
      await rm(partial, { force: true });
      throw error;
    }
  }

  /** The attempt will upload no more. */
  close(id: AttemptId): void {
    this.#sizes.delete(this.folder(id));
  }

  remove(uid: string): Promise<void> {
    return rm(join(this.#root, uid), { recursive: true, force: true, maxRetries: 2 });
  }

  /** Removes broken uploads, and what belongs to runs deleted while the operator was away. */
  async sweep(liveUids: ReadonlySet<string>): Promise<void> {
    const names = await readdir(this.#root).catch(() => []);
    for (const name of names) if (!liveUids.has(name)) await this.remove(name);
  }

  #sizesOf(id: AttemptId): Promise<Map<string, number>> {
    const sizes =
      this.#sizes.get(this.folder(id)) ??
      this.list(id).then((files) => new Map(files.map(({ path, size }) => [path, size])));
    this.#sizes.set(this.folder(id), sizes);
    return sizes;
  }
}

/** Unlike `pipeline`, a full disk does not destroy `content`, so its sender can be told. */
async function write(path: string, content: Readable): Promise<void> {
  const file = createWriteStream(path, { flush: true });
  finished(content).catch((error: Error) => file.destroy(error));
  await finished(content.pipe(file));
}
