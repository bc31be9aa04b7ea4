// Which installation each run's folder belongs to, on a volume that several may share.
import { mkdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { unlessMissing } from "./volume-errors.ts";

const OWNER_FILE = "installation";

export class Owners {
  /** The uid of the operator's namespace, which outlasts the chart's release. */
  self = "unknown";
  readonly #root: string;

  constructor(root: string) {
    this.#root = root;
  }

  /** `nobody` has a folder of gsmlab 0.1, which may be any installation's. */
  async of(uid: string): Promise<"self" | "another" | "nobody"> {
    const owner = await readFile(join(this.#root, uid, OWNER_FILE), "utf8").catch(unlessMissing);
    // On a full disk the file may have stayed empty.
    if (!owner) return "nobody";
    return owner === this.self ? "self" : "another";
  }

  /** Makes the folder, unless it is there. */
  async create(uid: string): Promise<void> {
    if (await mkdir(join(this.#root, uid), { recursive: true })) await this.take(uid);
  }

  /** A folder that is missing stays so. */
  async take(uid: string): Promise<void> {
    await writeFile(join(this.#root, uid, OWNER_FILE), this.self).catch(unlessMissing);
  }
}
