// Private copies of a network's databases, in which no real key or message is left.
import {
  chmodSync,
  copyFileSync,
  existsSync,
  mkdtempSync,
  realpathSync,
  rmSync,
  statSync,
} from "node:fs";
import { basename, dirname, isAbsolute, join, resolve } from "node:path";
import { execa } from "execa";
import { z } from "zod";
import { refuse } from "../../core/documents/problems.ts";
import { inPlainWords } from "../../core/documents/system-errors.ts";
import {
  configIn,
  type DaemonFile,
  type NetworkFolder,
} from "../../core/network-folder/network-folder.ts";
import { databaseTool } from "../../runner-image/network/daemons/database.ts";
import { scratchRoot } from "../scratch-root.ts";

/** SQLite keeps recent changes in these. */
const PARTS = ["", "-wal", "-journal"];
const COPY_TRIES = 20;
const KINDS = {
  hlr: { node: "hlr", name: "hlr.db" },
  msc: { node: "smsc", name: "sms.db" },
};
/** The packages' services keep their files and their databases there. */
const INSTALLED = { files: "/etc/osmocom", databases: "/var/lib/osmocom" };

const contentSchema = z.object({
  role: z.string(),
  count: z.number(),
  imsis: z.array(z.string()),
  numbers: z.array(z.string()),
});

export type Database = z.infer<typeof contentSchema> & { source: string; copy: string };

/** Undefined if the daemon has none. The copy lasts until this process exits. */
export async function copyDatabaseOf(
  file: DaemonFile,
  folder: NetworkFolder,
): Promise<Database | undefined> {
  const source = sourceOf(file, folder);
  if (source === undefined) return undefined;
  const scratch = mkdtempSync(join(scratchRoot(), "gsmlab-database-"));
  process.once("exit", () => rmSync(scratch, { recursive: true, force: true }));
  const copy = join(scratch, "copy.db");
  copyAtRest(
    orRefuse(source, () => realpathSync(source)),
    copy,
  );
  const [python, ...args] = databaseTool("disguise", copy);
  const { failed, stdout, stderr } = await execa(python, args, {
    reject: false,
    env: { SQLITE_TMPDIR: scratch },
  });
  if (failed) refuse({ file: source }, `is no sound database of osmo-${file.role}: ${stderr}`);
  const content = contentSchema.parse(JSON.parse(stdout));
  if (content.role !== file.role)
    refuse({ file: source }, `is the database of osmo-${content.role}, not of osmo-${file.role}`);
  return { ...content, source, copy };
}

/** One in the folder comes before the one that the file names. */
function sourceOf(file: DaemonFile, { path, databases }: NetworkFolder): string | undefined {
  if (file.role !== "hlr" && file.role !== "msc") return undefined;
  const kind = KINDS[file.role];
  const named = configIn(file).root.child(kind.node).text("database") ?? kind.name;
  const inFolder = databases.filter((each) =>
    [basename(named), kind.name].includes(basename(each)),
  );
  const beside = inFolder.filter((each) => dirname(each) === dirname(file.path));
  const [own, second] = beside.length > 0 ? beside : inFolder;
  if (second)
    refuse(
      { file: second },
      `is a second database for osmo-${file.role}, beside ${own}: move one away`,
    );
  const isInstalled = resolve(path) === INSTALLED.files;
  if (own ?? !(isAbsolute(named) || isInstalled)) return own;
  const outside = resolve(INSTALLED.databases, named);
  return orRefuse(outside, () => statSync(outside, { throwIfNoEntry: false })) && outside;
}

/** It does not open the database, since even a reader takes locks and writes to the index of its log. */
function copyAtRest(source: string, copy: string): void {
  const stamp = (): string =>
    PARTS.map((part) => statSync(source + part, { throwIfNoEntry: false, bigint: true }))
      .map((stats) => `${stats?.size} ${stats?.mtimeNs}`)
      .join();
  const isCopied = (): boolean => {
    const before = stamp();
    for (const part of PARTS) {
      rmSync(copy + part, { force: true });
      if (part !== "" && !existsSync(source + part)) continue;
      copyFileSync(source + part, copy + part);
      chmodSync(copy + part, 0o600);
    }
    return stamp() === before;
  };
  for (let tries = 0; tries < COPY_TRIES; tries++) if (orRefuse(source, isCopied)) return;
  refuse({ file: source }, `changes too often to be copied. ${REMEDY}`);
}

const REMEDY = "Put a copy beside the network's files, as sqlite3's .backup makes one";

function orRefuse<T>(file: string, access: () => T): T {
  try {
    return access();
  } catch (error) {
    return refuse({ file }, `cannot be read (${inPlainWords(String(error))}). ${REMEDY}`);
  }
}
