// `report.html`: the web page's view of a run folder, as one file that needs no server.
import { readdir, readFile, stat, writeFile } from "node:fs/promises";
import { join, relative } from "node:path";
import { REPORT_FILE } from "../results/run-result.ts";
import { createRenderer, STATIC_FOLDER } from "./rendering.ts";
import { runFolderPage } from "./run-folder.ts";

const STYLES = ["page.css", "chart.css"];

/** Only its links to logs and captures need the rest of the folder. Returns its path. */
export async function writeReportPage(folder: string, name: string): Promise<string> {
  const entries = await readdir(folder, { recursive: true, withFileTypes: true });
  const paths = entries
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));
  const files = await Promise.all(
    paths
      .sort()
      .map(async (path) => ({ path: relative(folder, path), size: (await stat(path)).size })),
  );
  const file = (path: string): string => `./${path.split("/").map(encodeURIComponent).join("/")}`;
  const page = await runFolderPage({ path: folder, files }, { file });
  const styles = await Promise.all(
    STYLES.map((sheet) => readFile(join(STATIC_FOLDER, sheet), "utf8")),
  );
  const path = join(folder, REPORT_FILE);
  await writeFile(path, createRenderer()("report", { ...page, name, styles: styles.join("\n") }));
  return path;
}
