// Uploads on the operator's volume, as `uploads/<installation>/<digest>/`. Only regular files are
// ever made here.
import { randomUUID } from "node:crypto";
import { cp, mkdir, readdir, rename } from "node:fs/promises";
import { join } from "node:path";
import type { Readable } from "node:stream";
import { extract } from "tar";
import {
  digestOf,
  isUpload,
  MAX_UPLOAD_FILES,
  nameOfUpload,
  uploadNamed,
} from "../../core/cluster/uploads.ts";
import { MIB } from "../../core/documents/limits.ts";
import type { Owners } from "./owners.ts";
import { isArtifactPath, listFiles, OverLimitError, removeFolder } from "./store.ts";
import { unlessMissing } from "./volume-errors.ts";

/** Of one file in an archive: its headers, its long name and its padding. */
const MOST_OVERHEAD_BYTES = 8192;

export class WrongContentError extends Error {}

export class UploadStore {
  readonly #root: string;
  readonly #owners: Owners;
  readonly #maxBytes: number;
  readonly #stored = new Map<string, { bytes: number; wantedAt: number }>();
  /** Of those that are on their way. */
  #reservedBytes = 0;

  constructor(volume: string, owners: Owners, maxBytes: number) {
    this.#root = join(volume, "uploads");
    this.#owners = owners;
    this.#maxBytes = maxBytes;
  }

  /** Call it once, before any upload. It removes those that were broken off. */
  async load(): Promise<void> {
    const own = join(this.#root, this.#owners.self);
    for (const entry of (await readdir(own).catch(unlessMissing)) ?? []) {
      if (isUpload(uploadNamed(entry))) await this.#enter(uploadNamed(entry));
      else await removeFolder(join(own, entry));
    }
  }

  has(name: string): boolean {
    return this.#stored.has(name);
  }

  folder(name: string): string {
    return join(this.#root, this.#owners.self, digestOf(name));
  }

  /** Somebody is about to name it in a TestRun. */
  want(name: string): void {
    const stored = this.#stored.get(name);
    if (stored) stored.wantedAt = Date.now();
  }

  whyNoRoom(bytes: number): string | undefined {
    const used = [...this.#stored.values()].reduce(
      (sum, each) => sum + each.bytes,
      this.#reservedBytes,
    );
    if (used + bytes <= this.#maxBytes) return undefined;
    const inMib = (count: number): string => `${Math.ceil((10 * count) / MIB) / 10} MiB`;
    const limit = `the chart's artifacts.maxUploadMebibytes allows ${inMib(this.#maxBytes)} for all uploads`;
    const remedy =
      bytes > this.#maxBytes ? "" : `, and ${inMib(used)} are in use. Delete old TestRuns`;
    return `it has ${inMib(bytes)}, but ${limit}${remedy}`;
  }

  /** Stores the files of a tar archive, whole or not at all. They must be what the name says. */
  async put(name: string, bytes: number, archive: Readable): Promise<void> {
    const problem = this.whyNoRoom(bytes);
    if (problem) throw new OverLimitError(problem);
    this.#reservedBytes += bytes;
    try {
      await this.#create(name, (folder) => unpack(archive, folder, bytes));
    } finally {
      this.#reservedBytes -= bytes;
    }
  }

  /** Removes those that nothing has named, and nobody has asked for, for `keepMs`. */
  async sweep(named: ReadonlySet<string>, keepMs: number): Promise<void> {
    const now = Date.now();
    for (const name of named) this.want(name);
    for (const [name, { wantedAt }] of this.#stored) {
      if (named.has(name) || now - wantedAt < keepMs) continue;
      this.#stored.delete(name);
      // Half of it must never be found under its name.
      const doomed = this.#scratch();
      await rename(this.folder(name), doomed).catch(unlessMissing);
      await removeFolder(doomed);
    }
  }

  /** After a restore from a backup, it is in the folder of the earlier installation. */
  async adopt(name: string): Promise<void> {
    for (const owner of (await readdir(this.#root).catch(unlessMissing)) ?? []) {
      const theirs = join(this.#root, owner, digestOf(name));
      if (this.has(name) || (await listFiles(theirs)).length === 0) continue;
      await this.#create(name, (folder) => cp(theirs, folder, { recursive: true }));
    }
  }

  async #create(name: string, fill: (folder: string) => Promise<void>): Promise<void> {
    const partial = this.#scratch();
    try {
      await mkdir(partial, { recursive: true });
      await fill(partial);
      const paths = (await listFiles(partial)).map(({ path }) => path);
      if ((await nameOfUpload(partial, paths)) !== name)
        throw new WrongContentError("its files are not those that were announced");
      // The same may have come twice at once.
      await rename(partial, this.folder(name)).catch((error: NodeJS.ErrnoException) => {
        if (error.code !== "ENOTEMPTY") throw error;
      });
      await this.#enter(name);
    } finally {
      await removeFolder(partial);
    }
  }

  async #enter(name: string): Promise<void> {
    const bytes = (await listFiles(this.folder(name))).reduce((sum, { size }) => sum + size, 0);
    this.#stored.set(name, { bytes, wantedAt: Date.now() });
  }

  #scratch(): string {
    return join(this.#root, this.#owners.self, `partial-${randomUUID()}`);
  }
}

/** It writes synchronously, so that nothing is written once it has given up. */
async function unpack(archive: Readable, cwd: string, bytes: number): Promise<void> {
  let [files, size, received] = [0, 0, 0];
  let problem: Error | undefined;
  const unpacker = extract({
    cwd,
    sync: true,
    strict: true,
    filter(path, entry) {
      size += entry.size;
      const isPlain =
        "type" in entry && entry.type === "File" && isArtifactPath(path.replace(/^\.\//, ""));
      if (!isPlain || size > bytes || ++files > MAX_UPLOAD_FILES)
        problem ??= new WrongContentError(`${path} was not announced`);
      return problem === undefined;
    },
  });
  unpacker.on("error", (error: Error) => (problem ??= error));
  try {
    for await (const chunk of archive.iterator({ destroyOnReturn: false })) {
      // tar keeps in memory what follows an archive's end.
      received += chunk.length;
      if (received > size + (files + 1) * MOST_OVERHEAD_BYTES + chunk.length)
        throw new WrongContentError("the archive goes on after its files");
      unpacker.write(chunk);
      if (problem) throw problem;
    }
  } finally {
    unpacker.end();
  }
  if (problem) throw problem;
}
