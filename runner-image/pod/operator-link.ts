// Progress and artifacts on their way to the operator, which may be away for a while.
import { createReadStream } from "node:fs";
import { lstat, readdir } from "node:fs/promises";
import { join } from "node:path";
import type { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { MAX_ARTIFACT_FILES, type Brief, type Report } from "../../core/api/runner-protocol.ts";
import { JUNIT_FILE, RESULT_FILE } from "../../core/results/run-result.ts";
import { send } from "./http.ts";

const PROGRESS_INTERVAL_MS = 1000;
const RETRY_MS = 1000;
const IDLE_MS = 5000;
const UPLOAD_IDLE_MS = 30_000;
const STORED = 204;
const DISK_FULL = 507;

export type Upload = { state: "Complete" } | { state: "Partial" | "Lost"; reason: string };

interface File {
  path: string;
  size: number;
}

export class OperatorLink {
  readonly #settings: Brief["upload"];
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

  /** Sends the verdict and then the folder: the reports first, then small files before large. */
  async finish(verdict: Report, folder: string): Promise<Upload> {
    this.#unsent = undefined;
    const files = await listFiles(folder);
    let stored = 0;
    let room = this.#settings.maxBytes;
    let reason = `they exceed the limit of ${room / 2 ** 20} MiB or ${MAX_ARTIFACT_FILES} files`;
    try {
      await this.#insist(() => this.#report(verdict));
      for (const file of files.slice(0, MAX_ARTIFACT_FILES)) {
        if (file.size > room) continue;
        const code = await this.#insist(() => this.#upload(folder, file));
        if (code === STORED) [stored, room] = [stored + 1, room - file.size];
        else
          reason =
            code === DISK_FULL
              ? "the operator's disk is full"
              : `the operator answered HTTP ${code}`;
      }
    } catch {
      reason = `the operator was out of reach for ${this.#settings.patienceSeconds} s`;
    }
    if (stored === files.length) return { state: "Complete" };
    if (stored === 0) return { state: "Lost", reason: `The artifacts were lost: ${reason}.` };
    return {
      state: "Partial",
      reason: `${files.length - stored} of ${files.length} artifacts were lost: ${reason}.`,
    };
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
    return this.#put("report", JSON.stringify(report), headers, IDLE_MS);
  }

  #upload(folder: string, { path, size }: File): Promise<number> {
    const body = size === 0 ? "" : createReadStream(join(folder, path), { end: size - 1 });
    const target = `files/${path.split("/").map(encodeURIComponent).join("/")}`;
    return this.#put(target, body, { "Content-Length": size }, UPLOAD_IDLE_MS);
  }

  #put(target: string, body: string | Readable, more: object, idleMs: number): Promise<number> {
    const { url, token } = this.#settings;
    const headers = { ...more, Authorization: `Bearer ${token}` };
    return send(`${url}/${target}`, { method: "PUT", headers, idleMs }, body);
  }
}

async function listFiles(folder: string): Promise<File[]> {
  const files: File[] = [];
  for (const entry of await readdir(folder, { recursive: true, withFileTypes: true })) {
    if (!entry.isFile()) continue;
    const path = join(entry.parentPath, entry.name);
    files.push({ path: path.slice(folder.length + 1), size: (await lstat(path)).size });
  }
  const rank = ({ path, size }: File): number =>
    [JUNIT_FILE, RESULT_FILE].includes(path) ? -1 : size;
  return files.sort((a, b) => rank(a) - rank(b));
}
