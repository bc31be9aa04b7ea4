// `report.html`: the web page's view of a run folder, as one file that needs no server.
import { readdir, readFile, stat } from "node:fs/promises";
import { join, relative } from "node:path";
import { REPORT_FILE } from "../results/run-result.ts";
import { STATIC_FOLDER } from "./rendering.ts";
import { runFolderPage } from "./run-folder.ts";
import { linkTo, writePage } from "./standalone.ts";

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
  const page = await runFolderPage({ path: folder, files }, { file: linkTo });
  const chartScript = await readFile(join(STATIC_FOLDER, "chart.js"), "utf8");
  return writePage(join(folder, REPORT_FILE), "report", { ...page, name, chartScript });
}
