// Pages that are one file each, and need no server.
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { writeWhole } from "../documents/whole-file.ts";
import { createRenderer, STATIC_FOLDER } from "./rendering.ts";

const STYLES = ["page.css", "chart.css"];

/** Returns the path. `sections` are made one by one, for where the view has `<!--sections-->`. */
export async function writePage(
  path: string,
  view: string,
  values: object,
  sections: Iterable<[view: string, values: object]> = [],
): Promise<string> {
  const styles = await Promise.all(
    STYLES.map((sheet) => readFile(join(STATIC_FOLDER, sheet), "utf8")),
  );
  const render = createRenderer();
  const [head = "", tail = ""] = render(view, { ...values, styles: styles.join("\n") }).split(
    "<!--sections-->",
  );
  function* pieces(): Generator<string> {
    yield head;
    for (const section of sections) yield render(...section);
    yield tail;
  }
  await writeWhole(path, pieces());
  return path;
}

export function linkTo(relativePath: string): string {
  return `./${relativePath.split("/").map(encodeURIComponent).join("/")}`;
}
