// A run that shares its host's network. Only root can be a second user there.
import assert from "node:assert/strict";
import { test } from "node:test";
import { gsmlab } from "../../support/command.ts";
import { folderWith } from "../../support/files.ts";
import { ownEnvironment, suiteOf, testFile } from "../../support/virtual-run.ts";

const ADDRESS = "10.9.1.1";
const HOST = [
  "unshare",
  "--net",
  "sh",
  "-c",
  `ip link set lo up; ip address add ${ADDRESS} dev lo; exec "$@"`,
  "sh",
];
const VISITOR = `import socket, sys
ask = b"GET 1 subscriber.by-imsi-901700000000001.info-aud"
with socket.create_connection((sys.argv[1], int(sys.argv[2]))) as console:
    console.sendall(bytes([0, len(ask) + 1, 0xEE, 0]) + ask)
    try:
        print(len(console.recv(999)))
    except ConnectionResetError:
        print(0)`;
const skip = process.getuid() !== 0 && "it needs root";

test("another user gets no word from a console", { skip }, async () => {
  const body = `const hlr = await lab.hlr(); await hlr.start();
    const { execFileSync } = await import("node:child_process");
    const [, host] = /bind (127\\S+)/.exec(await hlr.vty("show running-config").then((lines) => lines.join(" ")));
    const answer = (port, uid) =>
      Number(execFileSync("/usr/bin/python3", ["-c", ${JSON.stringify(VISITOR)}, host, port], { uid, cwd: "/" }));
    for (const port of ["4258", "4259"]) {
      assert.ok(answer(port, 0) > 0);
      assert.equal(answer(port, 65534), 0);
    }
    await assert.rejects(hlr.ctrl("nothing"), /Command not found/);`;
  const cwd = folderWith({
    "paths.conf": "state_dir: state",
    "resources.conf": `ip_address: [{ addr: ${ADDRESS} }]`,
    ...suiteOf({ "t.ts": testFile(body) }, { resources: { ip_address: [{}] } }),
  });
  const { exitCode, all } = await gsmlab(["run", "-c", ".", "s"], {
    cwd,
    under: HOST,
    env: ownEnvironment(cwd),
  });
  assert.equal(exitCode, 0, all);
});
