// Progress and artifacts on their way to the operator, which may be away for a while.
import { createReadStream } from "node:fs";
import { lstat, mkdir, readdir } from "node:fs/promises";
import { join } from "node:path";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { MAX_ARTIFACT_FILES, type Brief, type Report } from "../../core/cluster/runner-protocol.ts";
import { CHECKPOINT_FILE, JUNIT_FILE, RESULT_FILE } from "../../core/results/run-result.ts";
import { read, send } from "./http.ts";

const PROGRESS_INTERVAL_MS = 1000;
const RETRY_MS = 1000;
const IDLE_MS = 5000;
const UPLOAD_IDLE_MS = 30_000;
const SECURE_MS = 5000;
/** The rest of the limits is kept for the later tests' logs, and the final reports. */
const SHARE_BEFORE_THE_END = 0.75;
const OK = 200;
const STORED = 204;
const DISK_FULL = 507;

export type Upload = { state: "Complete" } | { state: "Partial" | "Lost"; reason: string };

interface File {
  path: string;
  size: number;
  changedAt: number;
}

export class OperatorLink {
  readonly #settings: Brief["upload"];
  /** What the operator has, by path. */
  readonly #stored = new Map<string, File>();
  #unsent: Report | undefined;
  #sending = false;

  constructor(settings: Brief["upload"]) {
    this.#settings = settings;
  }

  /** Sends the latest report, at most once a second. */
  progress(report: Report): void {
    this.#unsent = report;
    if (!this.#sending) void this.#drain();
  }

  /** The hold's length, which its owner may have changed. Undefined if the operator is away. */
  async holdSeconds(): Promise<number | undefined> {
    const { url, token } = this.#settings;
    const headers = { Authorization: `Bearer ${token}` };
    const answer = await read(`${url}/hold`, { headers }).catch(() => "");
    return /^\d+$/.test(answer) ? Number(answer) : undefined;
  }

  /** Unpacks the run's uploaded trial there. The runner then checks it, as it does any. */
  async fetchTrial(cwd: string, signal: AbortSignal): Promise<void> {
    const { url, token } = this.#settings;
    const { extract } = await import("tar");
    await mkdir(cwd, { recursive: true });
    let own: Error | undefined;
    // Another try would not mend the archive, or this pod's full disk.
    const unlessOwn = (error: Error): void => {
      if (!("tarCode" in error)) throw error;
      own = error;
    };
    const fetchOnce = async (): Promise<number> => {
      const headers = { Authorization: `Bearer ${token}` };
      const { ok, status, body } = await fetch(`${url}/trial`, { headers, signal });
      // tar takes Buffers only, which a Readable makes of fetch's chunks.
      if (ok && body)
        await pipeline(Readable.fromWeb(body), extract({ cwd, strict: true })).catch(unlessOwn);
      return status;
    };
    const code = await this.#insist(async () => (signal.aborted ? OK : fetchOnce()));
    if (own ?? code !== OK)
      throw new Error(`The uploaded trial could not be fetched: ${own?.message ?? `HTTP ${code}`}`);
  }

  /**
   * Sends what is new in these folders, so that it outlives the runner. An operator that is away
   * holds the run up for a moment only; `finish` sends what is left.
   */
  async secure(folders: string[]): Promise<void> {
    const signal = AbortSignal.timeout(SECURE_MS);
    const isDue = (file: File): boolean =>
      file.path !== CHECKPOINT_FILE &&
      !this.#has(file) &&
      this.#hasRoomFor(file, SHARE_BEFORE_THE_END);
    const sendNew = async (folder: string): Promise<void> => {
      for (const file of await listFiles(folder))
        if (isDue(file)) await this.#upload(folder, file, signal);
    };
    // The verdict's upload reports what is lost in the end.
    for (const folder of folders) await sendNew(folder).catch(() => undefined);
  }

  /** Sends the verdict and then the folder: the reports first, then small files before large. */
  async finish(verdict: Report, folder: string): Promise<Upload> {
    this.#unsent = undefined;
    const files = await listFiles(folder);
    let reason = `they exceed the limit of ${this.#settings.maxBytes / 2 ** 20} MiB or ${MAX_ARTIFACT_FILES} files`;
    try {
      await this.#insist(() => this.#report(verdict));
      for (const file of files.slice(0, MAX_ARTIFACT_FILES)) {
        if (this.#has(file) || !this.#hasRoomFor(file, 1)) continue;
        const code = await this.#insist(() => this.#upload(folder, file));
        if (code !== STORED)
          reason =
            code === DISK_FULL
              ? "the operator's disk is full"
              : `the operator answered HTTP ${code}`;
      }
    } catch {
      reason = `the operator was out of reach for ${this.#settings.patienceSeconds} s`;
    }
    const stored = files.filter((file) => this.#has(file)).length;
    if (stored === files.length) return { state: "Complete" };
    if (this.#stored.size === 0)
      return { state: "Lost", reason: `The artifacts were lost: ${reason}.` };
    return {
      state: "Partial",
      reason: `${files.length - stored} of ${files.length} artifacts were lost: ${reason}.`,
    };
  }

  #has({ path, size, changedAt }: File): boolean {
    const stored = this.#stored.get(path);
    return stored?.size === size && stored.changedAt === changedAt;
  }

  #hasRoomFor({ path, size }: File, share: number): boolean {
    const others = [...this.#stored.values()].filter((other) => other.path !== path);
    const bytes = others.reduce((sum, other) => sum + other.size, size);
    return bytes <= this.#settings.maxBytes * share && others.length < MAX_ARTIFACT_FILES * share;
  }

  async #drain(): Promise<void> {
    this.#sending = true;
    for (let report; (report = this.#unsent); await sleep(PROGRESS_INTERVAL_MS)) {
      const code = await this.#report(report).catch(() => undefined);
      if (code === STORED && this.#unsent === report) this.#unsent = undefined;
    }
    this.#sending = false;
  }

  /** Repeats a request until the operator gives a lasting answer, or patience runs out. */
  async #insist(request: () => Promise<number>): Promise<number> {
    const deadline = performance.now() + this.#settings.patienceSeconds * 1000;
    for (;;) {
      const code = await request().catch(() => undefined);
      if (code !== undefined && code !== 503) return code;
      if (performance.now() >= deadline) throw new Error("The operator is away.");
      await sleep(RETRY_MS);
    }
  }

  #report(report: Report): Promise<number> {
    const headers = { "Content-Type": "application/json" };
    return this.#put("report", JSON.stringify(report), headers, { idleMs: IDLE_MS });
  }

  async #upload(folder: string, file: File, signal?: AbortSignal): Promise<number> {
    const { path, size } = file;
    const body = size === 0 ? "" : createReadStream(join(folder, path), { end: size - 1 });
    const target = `files/${path.split("/").map(encodeURIComponent).join("/")}`;
    const limits = { idleMs: UPLOAD_IDLE_MS, signal };
    const code = await this.#put(target, body, { "Content-Length": size }, limits);
    if (code === STORED) this.#stored.set(path, file);
    return code;
  }

  #put(
    target: string,
    body: string | Readable,
    more: object,
    limits: { idleMs: number; signal?: AbortSignal | undefined },
  ): Promise<number> {
    const { url, token } = this.#settings;
    const headers = { ...more, Authorization: `Bearer ${token}` };
    return send(`${url}/${target}`, { method: "PUT", headers, ...limits }, body);
  }
}

async function listFiles(folder: string): Promise<File[]> {
  const files: File[] = [];
  for (const entry of await readdir(folder, { recursive: true, withFileTypes: true })) {
    if (!entry.isFile()) continue;
    const path = join(entry.parentPath, entry.name);
    const { size, mtimeMs: changedAt } = await lstat(path);
    files.push({ path: path.slice(folder.length + 1), size, changedAt });
  }
  const rank = ({ path, size }: File): number =>
    [JUNIT_FILE, RESULT_FILE].includes(path) ? -1 : size;
  return files.sort((a, b) => rank(a) - rank(b));
}
