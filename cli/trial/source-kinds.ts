// What a trial can be made from.
import { existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";

/** A prefix, or a root that has one, as `make install DESTDIR=…` leaves it. */
export const PREFIXES = ["", "usr/local", "usr"];

/** The file itself if it is a .deb, or those in the folder. */
export function debsAt(source: string): string[] {
  const isFolder = statSync(source).isDirectory();
  const files = isFolder ? readdirSync(source).map((name) => join(source, name)) : [source];
  return files.filter((file) => file.endsWith(".deb")).sort();
}

export function isInstallation(source: string): boolean {
  const hasFolder = (name: string): boolean =>
    PREFIXES.some((prefix) => existsSync(join(source, prefix, name)));
  if (!existsSync(source)) return false;
  return debsAt(source).length > 0 || ["bin", "sbin", "lib"].some(hasFolder);
}
