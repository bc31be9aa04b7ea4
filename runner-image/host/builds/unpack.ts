// Unpacks a package of a trial, and refuses one that would reach outside its folder.
import { existsSync, mkdirSync, realpathSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { extract, ReadEntry } from "tar";
import { refuse } from "../../../core/documents/problems.ts";
import { isInside } from "./checksums.ts";

const MAX_GIB = 4;
const PLAIN_TYPES = ["File", "OldFile", "ContiguousFile", "Directory", "SymbolicLink", "Link"];

export async function unpack(archive: string, target: string): Promise<void> {
  mkdirSync(target, { recursive: true });
  const folder = realpathSync(target);
  const links: string[] = [];
  let bytes = 0;
  let fault: string | undefined;
  const filter = (path: string, entry: unknown): boolean => {
    if (!(entry instanceof ReadEntry)) return false;
    bytes += entry.size;
    if (bytes > MAX_GIB * 2 ** 30) fault ??= `unpacks to more than the limit of ${MAX_GIB} GiB`;
    fault ??= faultOf(folder, path, entry);
    if (entry.type === "SymbolicLink") links.push(path);
    // Without setuid and setgid.
    entry.mode = (entry.mode ?? 0o644) & 0o777;
    return fault === undefined;
  };
  await extract({ file: archive, cwd: folder, strict: true, preserveOwner: false, filter }).catch(
    (error: Error) => (fault ??= `cannot be unpacked: ${error.message}`),
  );
  // Links that each stay inside can still lead out together.
  const leadsOut = (path: string): boolean =>
    existsSync(path) && !isInside(folder, realpathSync.native(path));
  const escape = links.find((link) => leadsOut(join(folder, link)));
  if (escape !== undefined) fault ??= `"${escape}" links outside the package`;
  if (fault !== undefined) refuse({ file: archive }, fault);
}

function faultOf(folder: string, path: string, { type, linkpath }: ReadEntry): string | undefined {
  const at = resolve(folder, path);
  if (!isInside(folder, at)) return `"${path}" lies outside the package`;
  if (!PLAIN_TYPES.includes(type)) return `"${path}" is a ${type}, expected a file, folder or link`;
  const base = type === "SymbolicLink" ? dirname(at) : folder;
  if (!linkpath || isInside(folder, resolve(base, linkpath))) return undefined;
  return `"${path}" links outside the package`;
}
