import assert from "node:assert/strict";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import fc from "fast-check";
import { ConfigError } from "../../../core/documents/problems.ts";
import { readNetworkFolder } from "../../../core/network-folder/network-folder.ts";
import { passwordsIn, withoutSecrets } from "../../../core/network-folder/passwords.ts";
import { folderWith } from "../../support/files.ts";
import { edited, ownNetwork, placeOf } from "../../support/own-network.ts";

const FILES = ownNetwork();
const [MSC, BSC] = ["core/osmo-msc.cfg", "site/osmo-bsc.cfg"];

/** With paths that are relative to the folder, and without the files' bytes. */
function read(files, folder = folderWith(files)) {
  const relative = (text) => text.replaceAll(`${folder}/`, "");
  try {
    const omitted = (key, value) => (key === "content" || value === folder ? undefined : value);
    return JSON.parse(relative(JSON.stringify(readNetworkFolder(folder), omitted)));
  } catch (error) {
    if (error instanceof ConfigError) return { refusal: relative(error.message) };
    throw error;
  }
}

const without = (files, ...paths) =>
  Object.fromEntries(Object.entries(files).filter(([path]) => !paths.includes(path)));
const mapped = (files, change) =>
  Object.fromEntries(Object.entries(files).map(([path, text]) => [path, change(text)]));
const gatewayOf = ({ daemons }, role) =>
  daemons.find(
    (each) => each.role === "mgw" && daemons.find((d) => d.role === role).peers.includes(each.name),
  );

describe("a network's folder", () => {
  test("gives the PLMN, the point codes and the cells, and has no mistake", () => {
    const { plmn, daemons, cells, mistakes, unused, addresses } = read(FILES);
    assert.deepEqual([plmn, mistakes, unused], [{ mcc: "262", mnc: "42" }, [], []]);
    assert.equal(daemons.find(({ role }) => role === "bsc").pointCode, "1.10.3");
    assert.deepEqual(
      cells.map(({ bts, gb }) => [
        bts.ipa_unit_id,
        bts.trx_list.map(({ arfcn }) => arfcn),
        gb?.bvci,
      ]),
      [
        [1000, [10], 100],
        [1001, [16, 18], undefined],
        [1002, [22], undefined],
        [1003, [28], 103],
        [1004, [34], undefined],
      ],
    );
    assert.ok(
      ["192.0.2.10", "198.51.100.20", "203.0.113.9"].every((each) => addresses.includes(each)),
    );
  });

  test("gives each host its own gateway, though both are at 127.0.0.1", () => {
    const network = read(FILES);
    const [core, site] = [gatewayOf(network, "msc"), gatewayOf(network, "bsc")];
    assert.deepEqual([core.path, site.path], ["core/osmo-mgw.cfg", "site/osmo-mgw.cfg"]);
    assert.notEqual(core.address, site.address);
    assert.deepEqual(network.daemons.find(({ role }) => role === "bsc").moves, [
      { from: "127.0.0.1", port: 2427, to: site.address },
    ]);
  });

  test("reads the same with CRLF, with tabs, and with comments in Latin-1", () => {
    const changes = [
      (text) => text.replaceAll("\n", "\r\n"),
      (text) => text.replace(/^ +/gm, (spaces) => "\t".repeat(spaces.length)),
      (text) => Buffer.from(`${text}! Zuständig: Jürgen, 10.9.9.9\n`, "latin1"),
    ];
    for (const change of changes) assert.deepEqual(read(mapped(FILES, change)), read(FILES));
  });

  test("says why it does not use a file", () => {
    const folder = folderWith({
      ...FILES,
      "site/osmo-bsc.cfg.dpkg-old": "x",
      "site/osmo-bsc.cfg~": "x",
      "site/osmo-bsc-2019.cfg": FILES[BSC],
      "site/osmo-bts-trx.cfg": "phy 0\n",
      "core/osmo-smlc.cfg": "",
      "core/osmo-mgw-spare.cfg": "mgcp\n bind port 9427\n",
    });
    symlinkSync("nowhere", join(folder, "osmo-ggsn.cfg"));
    const { unused, daemons } = read(FILES, folder);
    assert.deepEqual(daemons, read(FILES).daemons);
    assert.deepEqual(Object.fromEntries(unused.map(({ path, why }) => [path, why])), {
      "site/osmo-bsc.cfg.dpkg-old": "a backup",
      "site/osmo-bsc.cfg~": "a backup",
      "site/osmo-bsc-2019.cfg": "site/osmo-bsc.cfg is used instead",
      "site/osmo-bts-trx.cfg": "software plays each BTS, with its PCU and transceiver",
      "core/osmo-smlc.cfg": "gsmlab does not run osmo-smlc",
      "core/osmo-mgw-spare.cfg": "neither the MSC nor the BSC uses this MGW",
      "osmo-ggsn.cfg": "a link that leads nowhere",
    });
  });

  test("knows a file by its sections if its name says nothing", () => {
    const renamed = Object.entries(FILES).map(([path, text], index) => [
      path.replace(/osmo-\w+/, `n${index}`),
      text,
    ]);
    const roles = ({ daemons }) => daemons.map(({ role, address }) => [role, address]);
    assert.deepEqual(roles(read(Object.fromEntries(renamed))), roles(read(FILES)));
  });

  test("has stand-ins for the STP, the HLR, the gateways and the GGSN that it lacks", () => {
    const { daemons, mistakes } = read({
      [MSC]: FILES[MSC],
      [BSC]: FILES[BSC],
      "osmo-sgsn.cfg": FILES["core/osmo-sgsn.cfg"],
    });
    const standIns = daemons.filter(({ isStandIn }) => isStandIn).map(({ role }) => role);
    assert.deepEqual([standIns.sort(), mistakes], [["ggsn", "hlr", "mgw", "stp"], []]);
  });

  const flat = {
    ...without(FILES, "core/osmo-mgw.cfg", "site/osmo-mgw.cfg"),
    "osmo-mgw-a.cfg": "",
    "osmo-mgw-b.cfg": "",
  };
  const refusals = {
    "no BSC": [without(FILES, BSC), /has no file for osmo-bsc/],
    "two BSCs": [
      { ...FILES, "hill/osmo-bsc.cfg": FILES[BSC] },
      /^site\/osmo-bsc.cfg: is a second file for osmo-bsc, beside hill\//,
    ],
    "two gateways that nothing tells apart": [
      flat,
      /^core\/osmo-msc.cfg:\d+: both osmo-mgw-a.cfg and osmo-mgw-b.cfg would answer/,
    ],
    "a file of no known daemon": [
      { ...FILES, "x.cfg": "line vty\n" },
      /^x.cfg: neither its name nor its sections/,
    ],
    "a BTS on E1": [
      edited(FILES, BSC, "type osmo-bts", "type rbs2000"),
      /^site\/osmo-bsc.cfg:\d+: BTS 0 is on E1/,
    ],
    "a path through /proc": [
      edited(FILES, MSC, "log file /var", "log file /proc/1/root/var"),
      /^core\/osmo-msc.cfg:7: \/proc\/1\/root/,
    ],
  };
  for (const [name, [files, expected]] of Object.entries(refusals))
    test(`is refused with ${name}`, () => assert.match(read(files).refusal, expected));

  test("places a mistake at the lines of both files", () => {
    const files = edited(FILES, BSC, "mobile network code 42", "mobile network code 042");
    const [own, theirs] = [BSC, MSC].map((path) => placeOf(files, path, "mobile network code"));
    assert.deepEqual(read(files).mistakes, [
      `${own}: the BSC's PLMN is 262-042, but the MSC's is 262-42 (${theirs})`,
    ]);
  });

  test("is read or refused, whichever lines are lost or cut short", () => {
    const small = ownNetwork({ cells: 2 });
    const damage = fc.record({
      path: fc.constantFrom(...Object.keys(small)),
      line: fc.nat(),
      keep: fc.nat(30),
    });
    const holds = (damages) => {
      const files = { ...small };
      for (const { path, line, keep } of damages) {
        const lines = files[path].split("\n");
        files[path] = lines
          .with(line % lines.length, lines[line % lines.length].slice(0, keep))
          .join("\n");
      }
      const { refusal, daemons } = read(files);
      assert.ok(refusal ?? daemons.every(({ address }) => /^[\d.]+$/.test(address)));
    };
    fc.assert(fc.property(fc.array(damage, { maxLength: 12 }), holds), { seed: 37, numRuns: 60 });
  });
});

test("a password is found and masked after any of its keywords, and each line keeps its number", () => {
  const keyword = fc.constantFrom(
    "password",
    "enable password",
    "password 8",
    " pasword",
    "\tgsup oap-k",
    " auth-token",
  );
  const holds = (word, value, end) => {
    const secret = `S${value}`;
    const text = `! was ${secret}${end}${word} ${secret}${end}network${end}`;
    assert.deepEqual(passwordsIn(text), [secret]);
    assert.ok(!withoutSecrets(text).includes(secret));
    assert.match(withoutSecrets(text).split("\n")[2], /^network/);
  };
  fc.assert(
    fc.property(keyword, fc.stringMatching(/^[!-~]{1,12}$/), fc.constantFrom("\n", "\r\n"), holds),
    { seed: 37 },
  );
});
