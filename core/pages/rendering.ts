import { fileURLToPath } from "node:url";
import nunjucks from "nunjucks";
import { formatDuration } from "../waiting/duration.ts";
import { requestText } from "../cluster/test-run.ts";
import { describeClock } from "../results/totals.ts";

const VIEWS = fileURLToPath(new URL("views", import.meta.url));
/** The style sheets and the icon that the views go with. */
export const STATIC_FOLDER = fileURLToPath(new URL("static", import.meta.url));
const MARKS: Record<string, string> = {
  passed: "✓",
  failed: "✗",
  errored: "!",
  cancelled: "–",
  skipped: "–",
  known: "≈",
};
const BYTE_UNITS = ["B", "kB", "MB", "GB"];

/**
 * Renders the views in `ownViews`, which may include those of this folder. Only gsmlab's own views
 * are compiled, and every value in them is escaped.
 */
export function createRenderer(...ownViews: string[]): (view: string, values: object) => string {
  const environment = new nunjucks.Environment(
    new nunjucks.FileSystemLoader([...ownViews, VIEWS]),
    {
      autoescape: true,
      trimBlocks: true,
      lstripBlocks: true,
    },
  )
    .addFilter("request", requestText)
    .addFilter("clock", describeClock)
    .addFilter("duration", duration)
    .addFilter("mark", (outcome: string) => MARKS[outcome] ?? "…")
    .addFilter("bytes", bytes)
    .addFilter("fixed", (value: number, digits: number) => value.toFixed(digits));
  return (view, values) => environment.render(`${view}.njk`, values);
}

function duration(ms: number): string {
  return ms < 60_000 ? `${(ms / 1000).toFixed(1)}s` : formatDuration(ms);
}

function bytes(size: number): string {
  const power = Math.min(Math.floor(Math.log10(size || 1) / 3), BYTE_UNITS.length - 1);
  return `${Math.round(size / 1000 ** power)} ${BYTE_UNITS[power]}`;
}
