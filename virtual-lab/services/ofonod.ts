import { execFile } from "node:child_process";
import { mkdir, rm, writeFile } from "node:fs/promises";
import { resolve } from "node:path";
import { promisify } from "node:util";
import { AT_ADDRESS } from "../phone/at/at-server.ts";
import { type Service, startService } from "./service.ts";

const OFONO_STORAGE = "/var/lib/ofono";
/** Ways to get a mount namespace: as root, and as anybody else. */
const UNSHARE_FLAGS = [["--mount"], ["--mount", "--map-current-user", "--keep-caps"]];

export interface OfonodOptions {
  modems: { path: string; port: number }[];
  /** It may be relative to `socketDir`. */
  dbusAddress: string;
  socketDir: string;
  stateDir: string;
  log(line: string): void;
}

/** Returns a function that starts a stock ofonod, with the phones as its phonesim modems. */
export async function prepareOfonod(options: OfonodOptions): Promise<() => Service> {
  const config = resolve(options.stateDir, "phonesim.conf");
  const sections = options.modems.map(
    ({ path, port }) => `[${path.slice(1)}]\nAddress=${AT_ADDRESS}\nPort=${port}\n`,
  );
  await writeFile(config, sections.join("\n"));
  const wrapper = await privateStorage(resolve(options.stateDir, "ofono"));
  const debug = process.env.OFONO_AT_DEBUG;
  return () =>
    startService({
      name: "ofonod",
      command: [...wrapper, "ofonod", "--nodetach", "--plugin=phonesim,atmodem"],
      cwd: options.socketDir,
      env: {
        DBUS_SYSTEM_BUS_ADDRESS: options.dbusAddress,
        OFONO_PHONESIM_CONFIG: config,
        ...(debug ? { OFONO_AT_DEBUG: debug } : {}),
      },
      readyLine: /oFono version/,
      // It names every plugin that it leaves out.
      log: (line) => line.includes(": Ignoring ") || options.log(line),
    });
}

/**
 * ofonod keeps settings and unsent messages in a fixed folder. Returns a command prefix that mounts
 * `folder` there. Where no mount is allowed, as in a pod, that folder is the container's own.
 */
async function privateStorage(folder: string): Promise<string[]> {
  await rm(folder, { recursive: true, force: true });
  await mkdir(folder);
  const script = `mount --bind "$0" ${OFONO_STORAGE} && exec "$@"`;
  for (const flags of UNSHARE_FLAGS) {
    const args = [...flags, "sh", "-c", script, folder];
    const works = await promisify(execFile)("unshare", [...args, "true"]).then(
      () => true,
      () => false,
    );
    if (works) return ["unshare", ...args, "setpriv", "--pdeathsig", "KILL"];
  }
  return [];
}
