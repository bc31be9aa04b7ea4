// Sends the operator the suites and builds that it lacks.
import { randomUUID } from "node:crypto";
import { mkdir, mkdtemp, readdir, realpath, rm, stat, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { Readable } from "node:stream";
import { json } from "node:stream/consumers";
import { create as createTar } from "tar";
import { LABELS } from "../../core/cluster/names.ts";
import {
  MAX_UPLOAD_FILES,
  nameOfUpload,
  UPLOAD_FOLDERS,
  UPLOADS_ROUTE,
  type UploadState,
} from "../../core/cluster/uploads.ts";
import { packageIn, packageMeantBy } from "../../core/builds/trials/packages.ts";
import { CHECKSUMS_FILE } from "../../core/builds/trials/checksums.ts";
import { verifyChecksums } from "../../runner-image/host/builds/checksums.ts";
import { send } from "../../runner-image/pod/http.ts";
import { UserError } from "../exit.ts";
import { downloadFrom, forward, type Forward } from "./forward.ts";
import type { Kubectl } from "./kubectl.ts";

const IDLE_MS = 120_000;
/** With the rest of its plan, and in base64, a suite must fit a Secret. */
const MAX_SUITE_BYTES = 750_000;
const STORED = 204;
const REFUSALS: Record<number, string> = {
  400: "it has changed while it was sent",
  403: "the operator has not seen its ticket",
  413: "other uploads have just taken the room",
  507: "the operator's volume is full",
};

export type Files = ReadonlyMap<string, string | Uint8Array>;

interface Upload {
  /** For messages. */
  what: string;
  name: string;
  folder: string;
  paths: string[];
  bytes: number;
}

/** Its methods resolve with the name by which a TestRun can ask for the upload. Call `close`. */
export class Uploader {
  readonly #kubectl: Kubectl;
  readonly #say: (line: string) => void;
  readonly #trials = new Map<string, Promise<Upload>>();
  /** By name, those under way. */
  readonly #sending = new Map<string, Promise<void>>();
  #operator: Promise<Forward> | undefined;

  constructor(kubectl: Kubectl, say: (line: string) => void = () => undefined) {
    this.#kubectl = kubectl;
    this.#say = say;
  }

  /** One forwarding serves all, until the operator's pod goes. */
  operator(): Promise<Forward> {
    if (!this.#operator) {
      this.#operator = forward(this.#kubectl);
      const forget = (): undefined => (this.#operator = undefined);
      this.#operator.then(({ ended }) => ended).then(forget, forget);
    }
    return this.#operator;
  }

  close(): void {
    this.#operator?.then(({ close }) => close()).catch(() => undefined);
  }

  async trial(folder: string): Promise<string> {
    const upload = this.#trials.get(folder) ?? describeTrial(folder);
    this.#trials.set(folder, upload);
    return this.#provide(await upload);
  }

  /** `scenarios` are by the names of their files. */
  async suite(name: string, files: Files, scenarios: Files = new Map()): Promise<string> {
    const all = [
      ...[...files].map(
        ([path, content]) => [join(UPLOAD_FOLDERS.suites, name, path), content] as const,
      ),
      ...[...scenarios].map(
        ([path, content]) => [join(UPLOAD_FOLDERS.scenarios, path), content] as const,
      ),
    ];
    const bytes = [...files.values()].reduce((sum, content) => sum + Buffer.byteLength(content), 0);
    if (bytes > MAX_SUITE_BYTES)
      throw new UserError(
        `the suite ${name} has ${bytes} bytes, and a cluster takes ${MAX_SUITE_BYTES}`,
      );
    const folder = await mkdtemp(join(tmpdir(), "gsmlab-upload-"));
    try {
      for (const [path, content] of all) {
        await mkdir(dirname(join(folder, path)), { recursive: true });
        await writeFile(join(folder, path), content);
      }
      const what = files.size > 0 ? `the suite ${name}` : "the scenarios";
      return await this.#provide(
        await describe(
          what,
          folder,
          all.map(([path]) => path),
        ),
      );
    } finally {
      await rm(folder, { recursive: true, force: true });
    }
  }

  async #provide(upload: Upload): Promise<string> {
    const { name } = upload;
    const sending =
      this.#sending.get(name) ?? this.#send(upload).finally(() => this.#sending.delete(name));
    this.#sending.set(name, sending);
    await sending;
    return name;
  }

  async #send(upload: Upload): Promise<void> {
    const { what, name, folder, paths, bytes } = upload;
    const refusal = (why: string): UserError => new UserError(`cannot upload ${what}: ${why}`);
    const operator = await this.operator();
    const path = `${UPLOADS_ROUTE}/${name}`;
    let state: UploadState | undefined;
    await downloadFrom(operator, `${path}?bytes=${bytes}`, async (body) => {
      state = (await json(body)) as UploadState;
    });
    if (!state) throw refusal("the operator is too old for uploads");
    if (state.problem) throw refusal(state.problem);
    if (state.isStored) return this.#say(`The cluster has ${what}, as ${name}`);

    await this.#kubectl.run(["create", "--filename=-"], ticketFor(upload)).catch((error: Error) => {
      throw refusal(`that needs the right to create ConfigMaps. ${error.message}`);
    });
    // tar would send a file's second name as a link, and take a leading @ for an order.
    const options = {
      cwd: folder,
      portable: true,
      follow: true,
      linkCache: new NoLinks(),
      strict: true,
    };
    const archive = Readable.from(
      createTar(
        options,
        paths.map((each) => `./${each}`),
      ),
    );
    const headers = { Authorization: `Bearer ${operator.token}` };
    const code = await send(
      operator.url + path,
      { method: "PUT", headers, idleMs: IDLE_MS },
      archive,
    ).catch((error: Error) => {
      throw refusal(error.message);
    });
    if (code !== STORED) throw refusal(REFUSALS[code] ?? `the operator answered HTTP ${code}`);
    this.#say(`Uploaded ${what}, as ${name}`);
  }
}

class NoLinks extends Map<`${number}:${number}`, string> {
  override set(): this {
    return this;
  }
}

/** Its owner does not exist, so Kubernetes removes it as soon as the operator has seen it. */
function ticketFor({ name, bytes }: Upload): object {
  const kind = { apiVersion: "v1", kind: "ConfigMap" };
  const ownerReferences = [{ ...kind, name: "gsmlab-no-owner", uid: randomUUID() }];
  const metadata = {
    generateName: "gsmlab-upload-",
    labels: { [LABELS.upload]: "true" },
    ownerReferences,
  };
  return { ...kind, metadata, data: { name, bytes: String(bytes) } };
}

/** With the archives that it fails to list, so that a runner refuses it as `gsmlab run` would. */
async function describeTrial(given: string): Promise<Upload> {
  const folder = await realpath(given);
  const listed = await verifyChecksums(folder, new AbortController().signal);
  const archives = (await readdir(folder)).filter(
    (file) => packageIn(file) ?? packageMeantBy(file),
  );
  return describe("the build", folder, [...new Set([CHECKSUMS_FILE, ...listed, ...archives])]);
}

async function describe(what: string, folder: string, paths: string[]): Promise<Upload> {
  if (paths.length > MAX_UPLOAD_FILES)
    throw new UserError(
      `${what} has ${paths.length} files, and an upload takes ${MAX_UPLOAD_FILES}`,
    );
  let bytes = 0;
  for (const path of paths) bytes += (await stat(join(folder, path))).size;
  return { what, folder, paths, bytes, name: await nameOfUpload(folder, paths) };
}
