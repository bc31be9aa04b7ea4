// The chart's DaemonSet: offers the pool's virtual modems of this node on a D-Bus socket.
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { defaultNodeOf, POOL_KEYS, readPoolConfigMap } from "../core/api/config-maps.ts";
import { POOL_CONFIG_MAP } from "../core/api/names.ts";
import { MOUNTS } from "../core/api/runner-protocol.ts";
import { isVirtualModem } from "../core/resources/claims.ts";
import { planModem } from "../core/run-plan/build.ts";
import { startVirtualLab } from "./virtual-lab.ts";

const POOL = "/run/gsmlab/pool";
const STATE = "/run/gsmlab/state";
const READY = join(STATE, "ready");

const node = process.env.NODE_NAME ?? "";
const files = readdirSync(POOL).filter((name) => Object.values<string>(POOL_KEYS).includes(name));
const data = Object.fromEntries(
  files.map((name) => [name, readFileSync(join(POOL, name), "utf8")]),
);
const pool = { metadata: { name: POOL_CONFIG_MAP }, data };
const modems = readPoolConfigMap(pool, defaultNodeOf(pool, [node]))
  .pool.ofKind("modem")
  .filter((entry) => isVirtualModem(entry.traits) && entry.nodes?.includes(node))
  .map((entry) => planModem(entry))
  .map((modem) =>
    modem.ki_secret
      ? { ...modem, ki: readFileSync(join(MOUNTS.secrets, modem.ki_secret), "utf8").trim() }
      : modem,
  );

rmSync(READY, { force: true });
const lab = await startVirtualLab({
  modems,
  socketDir: MOUNTS.dbus,
  stateDir: STATE,
  log: console.log,
});
writeFileSync(READY, "");
console.log(`${modems.length} virtual modems are ready on ${node}`);
process.on("SIGTERM", () => void lab.stop().finally(() => process.exit(0)));

console.error(await lab.failed);
process.exit(1);
