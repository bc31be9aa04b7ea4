// The files of a network on two hosts, as an operator might have written them.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { run } from "./virtual-run.ts";

export const PASSWORDS = ["console-h4ndle", "enable-h4ndle", "b1lling7", "f0rmer-h4ndle"];
const [CORE, SITE] = ["192.0.2.10", "198.51.100.20"];

/** `logs` is a folder of the host that the daemons' files name. */
const preamble = (name, logs) => `! Until May the password was ${PASSWORDS[3]}
password ${PASSWORDS[0]}
enable password ${PASSWORDS[1]}
log stderr
 logging color 1
 logging level force-all fatal
log file ${logs}/${name}.log
 logging filter all 1
 logging level set-all notice
log gsmtap 203.0.113.9
 logging filter all 1
 logging level set-all info
line vty
 login
 bind 0.0.0.0
`;

const gateway = (address) => `mgcp
 bind ip 127.0.0.1
 bind port 2427
 rtp bind-ip ${address}
 rtp ip-probing
 rtp port-range 4002 16001
 number endpoints 64
`;

const FULL = Array(6).fill("TCH/F");
/** Every fifth cell is the same but for its numbers, so that carriers are used again. */
const KINDS = [
  {
    codecs: "fr efr",
    trx: [["CCCH+SDCCH4", "SDCCH8", ...FULL.slice(2), "PDCH", "PDCH"]],
    gprs: true,
  },
  {
    codecs: "fr",
    trx: [
      ["CCCH", "SDCCH8", ...FULL],
      ["TCH/F", "TCH/F", ...FULL],
    ],
    hops: true,
  },
  {
    codecs: "fr hr amr",
    trx: [["CCCH+SDCCH4", "SDCCH8", "TCH/F", "TCH/F", ...Array(4).fill("TCH/H")]],
  },
  {
    codecs: "fr amr",
    trx: [["CCCH+SDCCH4", "SDCCH8", ...Array(6).fill("TCH/F_TCH/H_SDCCH8_PDCH")]],
    gprs: true,
  },
  { codecs: "fr", trx: [["CCCH+SDCCH4", "SDCCH8", ...FULL]] },
];

function cell(number, count) {
  const { codecs, trx, gprs, hops } = KINDS[number % KINDS.length];
  const arfcns = trx.map((_, index) => 10 + 6 * (number % KINDS.length) + 2 * index);
  const neighbours = new Set([1, count - 1].map((step) => (number + step) % count));
  const hopping = (index) => [
    "hopping enabled 1",
    "hopping sequence-number 7",
    `hopping maio ${index}`,
    ...arfcns.map((arfcn) => `hopping arfcn add ${arfcn}`),
  ];
  const packetData = [
    "gprs mode gprs",
    `gprs routing area ${number}`,
    `gprs cell bvci ${100 + number}`,
    `gprs nsei ${100 + number}`,
    `gprs nsvc 0 nsvci ${100 + number}`,
    "gprs nsvc 0 local udp port 23000",
    `gprs nsvc 0 remote ip ${CORE}`,
    "gprs nsvc 0 remote udp port 23000",
  ];
  const lines = [
    "type osmo-bts",
    "band GSM900",
    `cell_identity ${500 + number}`,
    `location_area_code ${40 + (number % 2)}`,
    `base_station_id_code ${number % 64}`,
    `ipa unit-id ${1000 + number} 0`,
    `codec-support ${codecs}`,
    "amr tch-f modes 2",
    "amr tch-h modes 2",
    ...[...neighbours].filter((other) => other !== number).map((other) => `neighbor bts ${other}`),
    ...(gprs ? packetData : ["gprs mode none"]),
    ...trx.flatMap((timeslots, index) => [
      `trx ${index}`,
      ` arfcn ${arfcns[index]}`,
      ...timeslots.flatMap((type, timeslot) => [
        ` timeslot ${timeslot}`,
        `  phys_chan_config ${type}`,
        ...(hops && timeslot > 1 ? hopping(index).map((line) => `  ${line}`) : []),
      ]),
    ]),
  ];
  return [` bts ${number}`, ...lines.map((line) => `  ${line}`)].join("\n");
}

/** By relative path. `host` is a folder that stands for the production host's own. */
export function ownNetwork({ cells = 5, host = "/var/log/osmocom" } = {}) {
  const files = {
    "core/osmo-stp.cfg": `cs7 instance 0
 xua rkm routing-key-allocation dynamic-permitted
 listen m3ua 2905
  accept-asp-connections dynamic-permitted
`,
    "core/osmo-hlr.cfg": `hlr
 database ${host}/hlr.db
 gsup
  bind ip 127.0.0.1
 subscriber-create-on-demand 8 cs+ps
 euse balance
 ussd route prefix *#100# internal own-msisdn
 ussd route prefix *55 external balance
end
`,
    "core/osmo-msc.cfg": `cs7 instance 0
 point-code 1.10.1
network
 network country code 262
 mobile network code 42
 encryption a5 1 3
 authentication required
msc
 mncc external ${host}/mncc.sock
 mgw remote-ip 127.0.0.1
hlr
 remote-ip 127.0.0.1
smsc
 database ${host}/sms.db
smpp
 local-tcp-ip ${CORE} 2775
 policy closed
 smpp-first
 esme billing
  password ${PASSWORDS[2]}
  route prefix unknown isdn 70
 esme outside
  no password
  default-route
`,
    "core/osmo-mgw.cfg": gateway(CORE),
    "core/osmo-sgsn.cfg": `sgsn
 gtp local-ip ${CORE}
 ggsn 0 remote-ip 192.0.2.11
 ggsn 0 gtp-version 1
 auth-policy remote
 gsup remote-ip 127.0.0.1
 gsup remote-port 4222
ns
 bind udp gb
  listen 0.0.0.0 23000
  accept-ipaccess
`,
    "core/osmo-ggsn.cfg": `ggsn main
 gtp state-dir ${host}
 gtp bind-ip 192.0.2.11
 apn village
  gtpu-mode tun
  tun-device village
  type-support v4
  ip prefix dynamic 10.45.0.0/24
  ip ifconfig 10.45.0.0/24
  ipup-script ${host}/up.sh
  no shutdown
 no shutdown ggsn
`,
    "site/osmo-mgw.cfg": gateway(SITE),
    "site/osmo-bsc.cfg": `cpu-sched
 policy rr 10
e1_input
 e1_line 0 driver ipa
cs7 instance 0
 point-code 1.10.3
 asp to-core 2905 0 m3ua
  remote-ip ${CORE}
  role asp
  sctp-role client
 sccp-address core
  point-code 1.10.1
network
 network country code 262
 mobile network code 42
 encryption a5 0 1 3
 handover 1
${Array.from({ length: cells }, (_, number) => cell(number, cells)).join("\n")}
msc 0
 msc-addr core
 codec-list fr3 fr2 fr1${cells > 2 ? " hr3 hr1" : ""}
 amr-config 5_90k allowed
 mgw remote-ip 127.0.0.1
`,
  };
  return Object.fromEntries(
    Object.entries(files).map(([path, text]) => [
      path,
      preamble(path.replace(/\W/g, "-"), host) + text,
    ]),
  );
}

/** The files, with a text replaced in one of them. */
export function edited(files, path, from, to) {
  const text = files[path].replace(from, to);
  if (text === files[path]) throw new Error(`${path} has no "${from}"`);
  return { ...files, [path]: text };
}

/** The place of a line, as a message names it. */
export function placeOf(files, path, text) {
  return `${path}:${files[path].split("\n").findIndex((line) => line.includes(text)) + 1}`;
}

export function installedFiles(...names) {
  const read = (name) => [name, readFileSync(join("/etc/osmocom", name), "utf8")];
  return Object.fromEntries(names.map((name) => read(`osmo-${name}.cfg`)));
}

export const inFolder = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([path, text]) => [join(folder, path), text]));

/** Runs a suite on these files, which lie in the folder `net`. */
export function runOn(files, [suite, ...args] = ["network"], options = {}) {
  const all = { ...inFolder("net", files), ...options.files };
  return run([suite, "--network", "net", ...args], { ...options, files: all });
}
