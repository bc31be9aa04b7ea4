// Pages that are one file each, and need no server.
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { writeWhole } from "../documents/whole-file.ts";
import { createRenderer, STATIC_FOLDER } from "./rendering.ts";

const STYLES = ["page.css", "chart.css"];

/** Returns the path. */
export async function writePage(path: string, view: string, values: object): Promise<string> {
  const styles = await Promise.all(
    STYLES.map((sheet) => readFile(join(STATIC_FOLDER, sheet), "utf8")),
  );
  await writeWhole(path, createRenderer()(view, { ...values, styles: styles.join("\n") }));
  return path;
}

export function linkTo(relativePath: string): string {
  return `./${relativePath.split("/").map(encodeURIComponent).join("/")}`;
}
