import module from "node:module";
import { homedir } from "node:os";
import { join } from "node:path";

/** A run starts four Node.js processes in a row. From Node.js 22 on, they can skip compiling. */
export function useCompileCache(): void {
  const enable: unknown = Reflect.get(module, "enableCompileCache");
  if (typeof enable !== "function") return;
  const cache = process.env.XDG_CACHE_HOME ?? join(homedir(), ".cache");
  // A folder that cannot be written only leaves the cache off.
  Reflect.apply(enable, module, [
    (process.env.NODE_COMPILE_CACHE ??= join(cache, "gsmlab/compiled")),
  ]);
}
