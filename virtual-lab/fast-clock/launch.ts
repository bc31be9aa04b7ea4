import { mkdir, symlink } from "node:fs/promises";
import { join } from "node:path";
import { refuse } from "../../core/documents/problems.ts";
import { build, type Product } from "../preload/build.ts";
import { clockProducts } from "./products.ts";

/** The loader splits LD_PRELOAD at these. */
const SEPARATORS = /[ :]/;

/**
 * The command prefix that runs a program, and all that it starts, on a new fast clock. It must be the
 * first process of a PID namespace, or in a container of its own. The caller removes the folder afterwards.
 */
export async function fastClockPrefix(folder: string): Promise<string[]> {
  if (!/64|s390x/.test(process.arch)) {
    const problem = `the fast clock needs a 64-bit system, and this one is ${process.arch}`;
    refuse({ file: "--fast" }, `${problem}. Run without it`);
  }
  await mkdir(folder, { recursive: true });
  // The cache may be read-only.
  const made = (product: Product): Promise<string> =>
    build(product).catch(() => build(product, join(folder, product.name)));
  const products = clockProducts();
  const [keeper, library] = await Promise.all([made(products[0]), made(products[1])]);
  if (!SEPARATORS.test(library)) return [keeper, folder, library];
  const link = join(folder, "library.so");
  if (SEPARATORS.test(link)) {
    throw new Error("The fast clock needs XDG_CACHE_HOME or TMPDIR to have no space or colon");
  }
  await symlink(library, link);
  return [keeper, folder, link];
}
