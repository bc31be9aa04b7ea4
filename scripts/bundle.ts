// Puts a program and all that it imports into one script, for `core/process/bundled.ts` to run.
import { readFile, writeFile } from "node:fs/promises";
import { isBuiltin } from "node:module";
import { dirname, relative } from "node:path";
import { Script } from "node:vm";
import { build, type Plugin, transform } from "esbuild";

const LOADER = "dist/core/process/bundled.js";
/** smpp does not work in strict mode. nunjucks asks for chokidar only to watch files. */
const APART = ["smpp", "chokidar"];
/** An import whose name is known only when it runs. */
const OPEN_IMPORT = /\bimport\((?!")/g;

const requiringTheRest: Plugin = {
  name: "requiring the rest",
  setup(bundler) {
    bundler.onResolve({ filter: /^[^.]/ }, ({ path, kind }) =>
      (isBuiltin(path) || APART.includes(path)) && kind !== "require-call"
        ? { path, namespace: "required" }
        : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: "required" }, ({ path }) => ({
      contents: `module.exports = require(${JSON.stringify(path)});`,
    }));
  },
};

/** zod has its messages in fifty languages, and imports English by itself. */
const inEnglishOnly: Plugin = {
  name: "in English only",
  setup(bundler) {
    bundler.onLoad({ filter: /zod\/v4\/locales\/index\.js$/ }, () => ({ contents: "export {};" }));
  },
};

/** Turns that compiled module into one that runs its bundle. */
export async function bundle(main: string): Promise<void> {
  const outfile = main.replace(/js$/, "bundle");
  await build({
    entryPoints: [main],
    outfile,
    bundle: true,
    // Without an import or export left, it is the body of an async function.
    format: "esm",
    platform: "node",
    target: "node20",
    banner: { js: '(async function (require, bundleUrl, nativeImport) { "use strict";' },
    footer: { js: "})" },
    // V8 keeps the whole text in memory.
    minifyWhitespace: true,
    lineLimit: 120,
    logLevel: "warning",
    external: APART,
    plugins: [stayingInPlace(dirname(main)), requiringTheRest, inEnglishOnly],
  });
  // It throws at what only a module may have, such as `import.meta.dirname`.
  new Script(await readFile(outfile, "utf8"), { filename: outfile });
  const loader = JSON.stringify(relative(dirname(main), LOADER));
  const start = `import { runBundle } from ${loader};\n\nawait runBundle(import.meta.url);\n`;
  await writeFile(main, `#!/usr/bin/env node\n${start}`);
}

/** Each module still finds the files beside it. */
function stayingInPlace(folder: string): Plugin {
  return {
    name: "staying in place",
    setup(bundler) {
      bundler.onLoad({ filter: /\.js$/ }, async ({ path }) => {
        if (!relative("", path).startsWith("dist/")) return undefined;
        const source = (await readFile(path, "utf8")).replace(/^#!.*/, "");
        const { code } = await transform(source.replace(OPEN_IMPORT, "nativeImport("), {
          define: { "import.meta.url": "moduleUrl" },
        });
        const place = `new URL(${JSON.stringify(relative(folder, path))}, bundleUrl).href`;
        return { contents: `const moduleUrl = /* @__PURE__ */ (() => ${place})();\n${code}` };
      });
    },
  };
}
