// Imports point one way: between the top-level folders as this table says, and between the children
// of each folder down to the second level. The linter finds cycles between single files.
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";

const MAY_IMPORT: Record<string, string[]> = {
  gsm: [],
  core: ["gsm"],
  operator: ["core", "gsm"],
  "runner-image": ["core", "gsm"],
  "virtual-lab": ["core", "gsm"],
  cli: ["core", "gsm", "runner-image", "virtual-lab"],
};
const LEVELS = 2;
const IMPORT = /(?:from |import\(?\s*)"(\.[^"]+)"/g;

/** For each part of the tree, the parts beside it that it imports, each with a file that does. */
type Imports = Map<string, Map<string, string>>;

const root = resolve(process.argv[2] ?? join(import.meta.dirname, ".."));
const siblings: Imports = new Map();
for (const folder of readdirSync(root).filter((name) => name in MAY_IMPORT)) {
  const files = readdirSync(join(root, folder), { recursive: true, encoding: "utf8" });
  for (const file of files.filter((name) => name.endsWith(".ts"))) note(join(folder, file));
}
const cycle = findCycle(siblings) ?? [];
if (cycle.length > 0) complain(`In ${dirname(cycle[0] ?? "")}/, imports go round:`);
cycle.forEach((from, index) => {
  const to = cycle[(index + 1) % cycle.length] ?? "";
  complain(`  ${siblings.get(from)?.get(to)} imports ${to}`);
});

function complain(line: string): void {
  console.error(line);
  process.exitCode = 1;
}

function note(file: string): void {
  const own = file.split("/");
  for (const [, path = ""] of readFileSync(join(root, file), "utf8").matchAll(IMPORT)) {
    const other = relative(root, resolve(root, dirname(file), path)).split("/");
    const level = own.findIndex((name, index) => name !== other[index]);
    const [from = "", to = ""] = [own, other].map((parts) => parts.slice(0, level + 1).join("/"));
    if (level === 0 && !MAY_IMPORT[from]?.includes(to)) complain(`${file} must not import ${to}/`);
    if (level > 0 && level <= LEVELS)
      siblings.set(from, (siblings.get(from) ?? new Map()).set(to, file));
  }
}

function findCycle(imports: Imports): string[] | undefined {
  const cleared = new Set<string>();
  const visit = (path: string[], next: string): string[] | undefined => {
    if (path.includes(next)) return path.slice(path.indexOf(next));
    if (cleared.has(next)) return undefined;
    for (const target of imports.get(next)?.keys() ?? []) {
      const cycle = visit([...path, next], target);
      if (cycle) return cycle;
    }
    cleared.add(next);
    return undefined;
  };
  return [...imports.keys()].map((child) => visit([], child)).find(Boolean);
}
