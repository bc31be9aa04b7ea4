// Inside each top-level folder, imports between its folders and files must point one way. The
// linter checks the direction between the top-level folders, and cycles between single files.
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";

const FOLDERS = ["cli", "core", "operator", "runner-image", "virtual-lab"];
const IMPORT = /(?:from |import\(?\s*)"(\.[^"]+)"/g;

/** For each child of a folder, the children that it imports, each with a file that does. */
type Imports = Map<string, Map<string, string>>;

const root = resolve(process.argv[2] ?? join(import.meta.dirname, ".."));
for (const folder of readdirSync(root).filter((name) => FOLDERS.includes(name))) {
  const imports = readImports(join(root, folder));
  const cycle = findCycle(imports);
  if (!cycle) continue;
  console.error(`In ${folder}/, imports go round:`);
  cycle.forEach((from, index) => {
    const to = cycle[(index + 1) % cycle.length] ?? "";
    console.error(`  ${folder}/${imports.get(from)?.get(to)} imports ${to}`);
  });
  process.exitCode = 1;
}

function readImports(folder: string): Imports {
  const imports: Imports = new Map();
  const childOf = (path: string): string => path.split("/")[0] ?? "";
  for (const file of readdirSync(folder, { recursive: true, encoding: "utf8" })) {
    if (!file.endsWith(".ts")) continue;
    for (const [, path = ""] of readFileSync(join(folder, file), "utf8").matchAll(IMPORT)) {
      const [from, to] = [
        childOf(file),
        childOf(relative(folder, resolve(folder, dirname(file), path))),
      ];
      if (to !== from && to !== "..")
        imports.set(from, (imports.get(from) ?? new Map()).set(to, file));
    }
  }
  return imports;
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
