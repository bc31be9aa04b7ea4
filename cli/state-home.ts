import { homedir } from "node:os";
import { join } from "node:path";

/** For what is the user's own, and so must not lie in an output folder that CI archives. */
export function statePath(...parts: string[]): string {
  return join(process.env.XDG_STATE_HOME || join(homedir(), ".local/state"), "gsmlab", ...parts);
}
