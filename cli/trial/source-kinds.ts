// What a trial can be made from.
import { existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { isBuildTree } from "./build-tree.ts";

/** A prefix, or a root that has one, as `make install DESTDIR=…` leaves it. */
export const PREFIXES = ["", "usr/local", "usr"];

/** The file itself if it is a .deb, or those in the folder. */
export function debsAt(source: string): string[] {
  const isFolder = statSync(source).isDirectory();
  const files = isFolder ? readdirSync(source).map((name) => join(source, name)) : [source];
  return files.filter((file) => file.endsWith(".deb")).sort();
}

/** A source tree may have a `lib/` too, as osmo-ggsn's does. */
export function isPrefix(source: string): boolean {
  const has = (name: string): boolean => existsSync(join(source, name));
  const hasFolder = (name: string): boolean => PREFIXES.some((prefix) => has(join(prefix, name)));
  if (!["bin", "sbin", "lib"].some(hasFolder) || ["configure.ac", "config.status"].some(has))
    return false;
  // Projects that are built in the folder which they install to.
  return !readdirSync(source).some((name) => has(join(name, "config.status")));
}

export function isSource(source: string): boolean {
  return (
    existsSync(source) && (debsAt(source).length > 0 || isPrefix(source) || isBuildTree(source))
  );
}
