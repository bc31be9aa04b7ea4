// A Unix socket's path holds 107 bytes, and the D-Bus library undoes none of an address's escapes.
// By way of its open folder, any socket has a short and plain path.
import { open } from "node:fs/promises";
import { basename, dirname } from "node:path";

/** The path that `use` gets holds only in this process, and until `use` has settled. */
export async function withShortPath<T>(
  socket: string,
  use: (path: string) => Promise<T>,
): Promise<T> {
  const folder = await open(dirname(socket));
  try {
    return await use(`/proc/self/fd/${folder.fd}/${basename(socket)}`);
  } finally {
    await folder.close();
  }
}

/** The same for a D-Bus address. */
export function withShortAddress<T>(
  address: string,
  use: (address: string) => Promise<T>,
): Promise<T> {
  const [, path] = /^unix:path=([^,;]+)$/.exec(address) ?? [];
  if (path === undefined) return use(address);
  return withShortPath(decodeURIComponent(path), (short) => use(`unix:path=${short}`));
}
