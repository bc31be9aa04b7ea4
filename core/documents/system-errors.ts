// Node.js words a failed system call for programmers: `EEXIST: file already exists, mkdir 'out'`.

const FAILED_CALL = /\bE[A-Z0-9]+: ([^,\n]+), (\w+)(?: '(.*?)'(?: -> '(.*)')?(?=$|[\s.,;:)]))?/gm;
const FAILED_START = /\bspawn(?:Sync)? (.+) (ENOENT|EACCES)\b/g;

const DEEDS: Readonly<Record<string, string>> = {
  mkdir: "make the folder",
  mkdtemp: "make the temporary folder",
  scandir: "list",
  opendir: "list",
  stat: "find",
  lstat: "find",
  realpath: "find",
  rename: "move",
  copyfile: "copy",
  symlink: "link",
  unlink: "remove",
  rmdir: "remove",
  uv_cwd: "find the working folder",
};
const REASONS: Readonly<Record<string, string>> = {
  "illegal operation on a directory": "a folder is there, expected a file",
  "not a directory": "a file is there or on the way, expected a folder",
  "file already exists": "a file of that name is in the way",
};

/** The message, with each such failure in it said as what could not be done, to what, and why. */
export function inPlainWords(message: string): string {
  return message
    .replace(FAILED_CALL, (_all, reason: string, call: string, ...paths: unknown[]) => {
      const object = paths.slice(0, 2).filter(Boolean).join(" to ");
      return `cannot ${`${DEEDS[call] ?? call} ${object}`.trim()}: ${REASONS[reason] ?? reason}`;
    })
    .replace(FAILED_START, (_all, program: string, code: string) => {
      return `cannot start ${program}: it is ${code === "ENOENT" ? "missing" : "not executable"}`;
    });
}
