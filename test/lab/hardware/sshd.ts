// A real ssh server on a stand-in device, with a root folder of its own.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { background, processes } from "../../support/background.ts";
import { folderWith } from "../../support/files.ts";

export async function newKey(path, type = "ed25519") {
  await execa("ssh-keygen", ["-q", "-t", type, "-N", "", "-f", path]);
  return readFileSync(`${path}.pub`, "utf8");
}

/** Dropbear has a key format of its own. */
async function newDropbearKey(path, type) {
  const { stdout } = await execa("dropbearkey", ["-t", type, "-f", path]);
  return /^ssh-\w+ \S+/m.exec(stdout)[0];
}

export async function startSshd(...args) {
  const sshd = await prepareSshd(...args);
  await sshd.start();
  return sshd;
}

/**
 * `user` is its one account. `files` appear at their paths, and are found under `root`. The server
 * is OpenSSH's, or with `dropbear` the one that sysmocom's images have. `settings` are OpenSSH's.
 */
export async function prepareSshd(
  { address, enter },
  user,
  files = {},
  { dropbear = false, keyType = "ed25519", settings = [] } = {},
) {
  const root = folderWith({
    "etc/passwd": `${user}:x:1000:1000::/device/home:/bin/sh\n`,
    "home/.ssh/authorized_keys": "",
    ...files,
  });
  const hostKey = await (dropbear ? newDropbearKey : newKey)(join(root, "host"), keyType);
  const otherKey = await newKey(join(root, "other"));
  writeFileSync(join(root, "home/.ssh/authorized_keys"), await newKey(join(root, "client")));
  const sshFolder = (known) =>
    folderWith({ id: readFileSync(join(root, "client")), known_hosts: `${address} ${known}` });

  const link = (target, path) => ["--symlink", target, path];
  const libraries = readdirSync("/usr/lib").filter(
    (name) => !Object.keys(files).some((path) => path.startsWith(`lib/${name}/`)),
  );
  const sandbox = [
    ["setpriv", "--ambient-caps=-all", "--inh-caps=-all"],
    [
      "bwrap",
      "--unshare-user",
      "--uid",
      "1000",
      "--gid",
      "1000",
      "--dev",
      "/dev",
      "--tmpfs",
      "/tmp",
    ],
    ["/usr", "/etc", "/proc", process.execPath, import.meta.dirname].map((p) => [
      "--ro-bind",
      p,
      p,
    ]),
    ["bin", "sbin", "lib64"].map((name) => link(`usr/${name}`, `/${name}`)),
    libraries.map((name) => link(`/usr/lib/${name}`, `/lib/${name}`)),
    ["--bind", root, "/device"],
    ["etc/passwd", ...Object.keys(files)].map((path) => ["--bind", join(root, path), `/${path}`]),
  ];
  const options = [
    "HostKey=/device/host",
    `ListenAddress=${address}`,
    "StrictModes=no",
    "PidFile=none",
    ...settings,
  ];
  const sshd = [
    "/usr/sbin/sshd",
    "-De",
    "-f/dev/null",
    "-p22",
    ...options.map((each) => `-o${each}`),
  ];
  // Without privileges it cannot open port 22 otherwise. The setting is the namespace's own.
  await execa(enter[0], [
    ...enter.slice(1),
    "sh",
    "-c",
    "echo 0 >/proc/sys/net/ipv4/ip_unprivileged_port_start",
  ]);
  const server = dropbear
    ? ["/usr/sbin/dropbear", "-FEs", "-r/device/host", "-P/tmp/pid", `-p${address}:22`]
    : sshd;
  return {
    root,
    knownHost: `${address} ${hostKey.trim()}\n`,
    start: () =>
      background([...enter, ...sandbox.flat(2), ...server]).prints(
        dropbear ? "Not backgrounding" : "Server listening",
      ),
    stop: () => processes(/^sshd: .*listener/).forEach((pid) => process.kill(Number(pid))),
    env: { GSMLAB_SSH_DIR: sshFolder(hostKey) },
    envWithWrongHostKey: { GSMLAB_SSH_DIR: sshFolder(otherKey) },
  };
}
