// A production host, as far as a network's files name it: its databases, logs, sockets and scripts.
import { once } from "node:events";
import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { execa } from "execa";
import { eventually } from "./eventually.ts";
import { folderWith } from "./files.ts";

export const REAL = {
  ki: "5ec2e75ec2e75ec2e75ec2e75ec2e701",
  text: "Meet me at the old mill",
  // The run would else take these for its first phone.
  imsi: "262429900000001",
  msisdn: "80003",
};

/** The daemon makes it, so that it has the tables of its release. */
async function databaseOf(program, config, table) {
  const cwd = folderWith({ "own.cfg": config });
  const daemon = execa("unshare", ["-rn", program, "-c", "own.cfg"], { cwd, reject: false });
  const path = join(cwd, "made.db");
  const hasTable = () => {
    using database = new DatabaseSync(path, { timeout: 5000 });
    return database.prepare("SELECT 1 FROM sqlite_master WHERE name = ?").get(table);
  };
  await eventually(`${program} to make its database`, hasTable).finally(() => daemon.kill());
  await daemon;
  return new DatabaseSync(path);
}

/** Its databases are open, and their latest rows only in their logs. The HLR's is one version behind. */
export async function productionHost(t) {
  const host = folderWith({ "core-osmo-msc-cfg.log": "yesterday\n" });
  writeFileSync(join(host, "up.sh"), `#!/bin/sh\ntouch ${host}/script-has-run\n`, { mode: 0o755 });
  const open = (made, name) => {
    made.prepare("VACUUM INTO ?").run(join(host, name));
    const database = new DatabaseSync(join(host, name));
    database.exec("PRAGMA journal_mode = WAL");
    t.after(() => database.close());
    return database;
  };
  open(await databaseOf("osmo-hlr", "hlr\n database made.db\n", "ind"), "hlr.db").exec(`
    DROP TABLE ind;
    PRAGMA user_version = 5;
    INSERT INTO subscriber (id, imsi, msisdn) VALUES (1, '${REAL.imsi}', '${REAL.msisdn}'), (2, '262420000000002', '5002');
    INSERT INTO auc_2g (subscriber_id, algo_id_2g, ki) VALUES (1, 1, '${REAL.ki}');`);
  open(await databaseOf("osmo-msc", "smsc\n database made.db\n", "SMS"), "sms.db")
    .prepare(
      `INSERT INTO SMS (created, valid_until, reply_path_req, status_rep_req, is_report, msg_ref, protocol_id,
        data_coding_scheme, ud_hdr_ind, src_addr, src_ton, src_npi, dest_addr, dest_ton, dest_npi, user_data, text)
      VALUES (unixepoch(), unixepoch() + 86400, 0, 0, 0, 1, 0, 4, 0, '5002', 0, 1, ?, 0, 1, ?, ?)`,
    )
    .run(REAL.msisdn, Buffer.from(REAL.text), REAL.text);
  const pbx = createServer().listen(join(host, "mncc.sock"));
  t.after(() => pbx.close());
  await once(pbx, "listening");
  return host;
}

export function stateOf(host) {
  return readdirSync(host).map((name) => {
    const stats = statSync(join(host, name));
    return [
      name,
      stats.ino,
      stats.mtimeMs,
      stats.isFile() && readFileSync(join(host, name), "hex"),
    ];
  });
}
