// Artifacts on the operator's volume, as `<run uid>/<attempt>/<path>`, beside the run's record.
// Only regular files are ever made here, so no link can lead out of a run's folder.
import { randomUUID } from "node:crypto";
import { createWriteStream } from "node:fs";
import { mkdir, readdir, readFile, rename, rm, stat, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { Readable } from "node:stream";
import { finished } from "node:stream/promises";
import { MAX_ARTIFACT_FILES } from "../../core/cluster/runner-protocol.ts";
import { Owners } from "./owners.ts";
import { codeOf, unlessMissing } from "./volume-errors.ts";

const PARTIAL = "partial";
/** By installation, has an empty file for each folder without a TestRun, as old as that state. */
const UNCLAIMED = "unclaimed";
const RECORD_FILE = "testrun.json";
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

export function isDiskFull(error: unknown): boolean {
  return ["ENOSPC", "EDQUOT"].includes(codeOf(error));
}

export function isArtifactPath(path: string): boolean {
  const parts = path.split("/");
  const isName = (part: string): boolean => !["", ".", ".."].includes(part) && !part.includes("\0");
  return parts.length <= MAX_DEPTH && parts.every(isName);
}

export class ArtifactStore {
  readonly owners: Owners;
  readonly #root: string;
  readonly #maxBytes: number;
  /** For attempts that are uploading: the size of each file, stored or on its way. */
  readonly #sizes = new Map<string, Promise<Map<string, number>>>();
  #problem: string | undefined;

  constructor(root: string, maxBytes: number) {
    this.owners = new Owners(root);
    this.#root = root;
    this.#maxBytes = maxBytes;
  }

  /** Why nothing could be stored at the last check. A full disk still serves what it has. */
  get problem(): string | undefined {
    return this.#problem;
  }

  async check(): Promise<void> {
    const probe = join(this.#root, `.${randomUUID()}`);
    try {
      await this.#write(probe, Readable.from([]));
      await rm(probe, { force: true });
      this.#problem = undefined;
    } catch (error) {
      const problem = `uid ${process.getuid?.()} cannot write to the artifact volume (${codeOf(error)})`;
      this.#problem = isDiskFull(error) ? undefined : problem;
    }
  }

  folder({ uid, attempt }: AttemptId): string {
    return join(this.#root, uid, String(attempt));
  }

  list(id: AttemptId): Promise<Artifact[]> {
    return listFiles(this.folder(id));
  }

  /** Stores `size` bytes whole or not at all. On failure `content` is left open, to be drained. */
  async put(id: AttemptId, { path, size }: Artifact, content: Readable): Promise<void> {
    const sizes = await this.#sizesOf(id);
    const others = [...sizes].filter(([other]) => other !== path);
    const total = others.reduce((sum, [, bytes]) => sum + bytes, size);
    if (total > this.#maxBytes || others.length >= MAX_ARTIFACT_FILES) throw new OverLimitError();
    const before = sizes.get(path);
    sizes.set(path, size);
    try {
      await this.owners.create(id.uid);
      await this.#write(join(this.folder(id), path), content);
    } catch (error) {
      sizes.set(path, before ?? 0);
      throw error;
    }
  }

  /** Stores a file of the operator's own, whatever the limit, unless a longer one is there. */
  async add(id: AttemptId, path: string, text: string): Promise<void> {
    const target = join(this.folder(id), path);
    const stored = await stat(target).catch(unlessMissing);
    if (Buffer.byteLength(text) <= (stored?.size ?? 0)) return;
    await this.owners.create(id.uid);
    await this.#write(target, Readable.from([text]));
  }

  readRecord(uid: string): Promise<string | undefined> {
    return readFile(join(this.#root, uid, RECORD_FILE), "utf8").catch(unlessMissing);
  }

  /** A record is written once, and never replaced. */
  async keepRecord(uid: string, text: () => string): Promise<void> {
    const target = join(this.#root, uid, RECORD_FILE);
    if (await stat(target).catch(unlessMissing)) return;
    await this.owners.create(uid);
    await this.#write(target, Readable.from([text()]));
  }

  /** The attempt will upload no more. */
  close(id: AttemptId): void {
    this.#sizes.delete(this.folder(id));
  }

  /** Unless another installation has taken it over, by restoring its run. */
  async remove(uid: string): Promise<void> {
    if ((await this.owners.of(uid)) !== "another") await removeFolder(join(this.#root, uid));
  }

  /** Only while no upload is under way. */
  removeBrokenUploads(): Promise<void> {
    return removeFolder(join(this.#root, PARTIAL, this.owners.self));
  }

  /**
   * Removes this installation's folders that no TestRun has claimed for `keepMs`. Until then, theirs
   * may still come back from a backup. Resolves with the number that it has newly set aside.
   */
  async sweep(claimed: () => ReadonlySet<string>, keepMs: number): Promise<number> {
    const marks = join(this.#root, UNCLAIMED, this.owners.self);
    const [names = [], marked = []] = await Promise.all(
      [this.#root, marks].map((folder) => readdir(folder).catch(unlessMissing)),
    );
    const uids = claimed();
    const unclaimed = new Set<string>();
    for (const name of names) {
      const owner = await this.owners.of(name);
      if (owner === "self" && !uids.has(name)) unclaimed.add(name);
      if (owner === "nobody" && uids.has(name)) await this.owners.take(name);
    }
    for (const name of marked) {
      if (unclaimed.delete(name)) {
        if (Date.now() - (await stat(join(marks, name))).mtimeMs < keepMs) continue;
        await this.remove(name);
      }
      await rm(join(marks, name));
    }
    if (unclaimed.size > 0) await mkdir(marks, { recursive: true });
    for (const name of unclaimed) await writeFile(join(marks, name), "");
    return unclaimed.size;
  }

  async #write(target: string, content: Readable): Promise<void> {
    const partial = join(this.#root, PARTIAL, this.owners.self, randomUUID());
    try {
      await mkdir(dirname(partial), { recursive: true });
      await write(partial, content);
      await mkdir(dirname(target), { recursive: true });
      await rename(partial, target);
    } catch (error) {
      await rm(partial, { force: true }).catch(() => {});
      throw error;
    }
  }

  #sizesOf(id: AttemptId): Promise<Map<string, number>> {
    const sizes =
      this.#sizes.get(this.folder(id)) ??
      this.list(id).then((files) => new Map(files.map(({ path, size }) => [path, size])));
    this.#sizes.set(this.folder(id), sizes);
    return sizes;
  }
}

export async function listFiles(folder: string): Promise<Artifact[]> {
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

export function removeFolder(path: string): Promise<void> {
  return rm(path, { recursive: true, force: true, maxRetries: 2 });
}

/** Unlike `pipeline`, a full disk does not destroy `content`, so its sender can be told. */
async function write(path: string, content: Readable): Promise<void> {
  const file = createWriteStream(path, { flush: true });
  finished(content).catch((error: Error) => file.destroy(error));
  await finished(content.pipe(file));
}
