// Imports a test through the hooks. Before Node.js 22.15 those need a thread, which takes longer to
// start than most tests take to run. So there a test that imports nothing unusual is linked here.
import module from "node:module";
import { pathToFileURL } from "node:url";
import vm from "node:vm";
import { modulePath } from "../../../core/package-files.ts";
import { load, resolve } from "./hooks.ts";
import { offerStandIns } from "./stand-in-modules.ts";

/** What only Node's own loader does right: `import()`, `import.meta` and attributes. */
const UNUSUAL = /\bimport\s*[(.]|["']\s*(with|assert)\s*\{/;

/** By URL. Node.js 20 crashes if one that is in use is collected. */
const modules = new Map<string, Promise<vm.Module>>();

export type Exports = Record<string, unknown>;

export async function prepareImport(url: string): Promise<() => Promise<Exports>> {
  offerStandIns();
  if ("registerHooks" in module && typeof module.registerHooks === "function") {
    module.registerHooks({ resolve, load });
    return () => import(url);
  }
  // Node's loader also has the better words for a mistake.
  const linked = await link(url).catch(() => undefined);
  if (linked)
    return () => linked.evaluate().then(() => Object.fromEntries(Object.entries(linked.namespace)));
  module.register(pathToFileURL(modulePath(import.meta.url, "./hooks")));
  return () => import(url);
}

/** Runs none of the suite's code. */
async function link(url: string): Promise<vm.Module> {
  const test = await moduleAt(url);
  modules.set(url, Promise.resolve(test));
  await test.link((specifier, { identifier: parentURL }) => {
    const found = resolve(specifier, { parentURL }, (name) =>
      name.startsWith(".") ? new URL(name, parentURL).href : name,
    );
    const imported = modules.get(found) ?? moduleAt(found);
    modules.set(found, imported);
    return imported;
  });
  return test;
}

async function moduleAt(url: string): Promise<vm.Module> {
  if (url.startsWith("data:") || module.isBuiltin(url)) {
    const exported = Object.entries(await import(url));
    return new vm.SyntheticModule(
      exported.map(([name]) => name),
      function () {
        for (const [name, value] of exported) this.setExport(name, value);
      },
    );
  }
  const source = load(url, {}, () => undefined)?.source;
  if (source === undefined || UNUSUAL.test(source)) throw new Error(`${url} needs Node's loader`);
  return new vm.SourceTextModule(source, { identifier: url });
}
