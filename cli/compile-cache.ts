import module from "node:module";
import { cachePath } from "../core/cache-path.ts";

/** From Node.js 22 on, what is in no bundle can skip compiling too. */
export function useCompileCache(): void {
  const enable: unknown = Reflect.get(module, "enableCompileCache");
  if (typeof enable !== "function") return;
  // A folder that cannot be written only leaves the cache off.
  Reflect.apply(enable, module, [(process.env.NODE_COMPILE_CACHE ??= cachePath("compiled"))]);
}
