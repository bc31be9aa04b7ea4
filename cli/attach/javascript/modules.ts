import { builtinModules } from "node:module";

/** Node's prompt has these without an import. */
export const GLOBAL_MODULES = builtinModules.filter(
  (name) => /^[a-z]\w*$/.test(name) && name !== "assert" && !(name in globalThis),
);
