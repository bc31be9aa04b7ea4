// Stands in for a nanoBTS on an Intellinet power strip. While its outlet is on, it answers
// discovery and configuration, and osmo-bts-virtual connects to the BSC that it has stored.
// It has two habits that osmo-bsc's source tells of: it refuses the first unlock of its baseband
// transceiver after a boot, and it crashes on System Information that is empty.
// Usage: nanobts.ts ADDRESS CONFIG [STRIP_ADDRESS]. It prints what happens to it.
import { spawn } from "node:child_process";
import { createSocket } from "node:dgram";
import { readFileSync, writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { eachFrame } from "../../../../runner-image/network/osmocom/ipa-frames.ts";
import { startStrip } from "./intellinet.ts";

const PORT = 3006;
/** For so long after power-on it answers discovery and resets TCP, as the real one does. */
const BOOT_MS = 1500;
const OML = { changed: 0x61, get: 0x81, got: 0x82, restart: 0x87, setStored: 0xef, unlock: 0x69 };
const RSL = { bcchInformation: 0x11, sacchFilling: 0x1a };
const ATTRIBUTE = { omlList: 0x95, oml: 0x88, unitId: 0x91 };
const TRANSCEIVER = [0x04, 0x00, 0x00, 0xff];

const [address, configPath, strip = address] = process.argv.slice(2);
const config = readFileSync(configPath, "utf8");
const stored = { unitId: "1800/0/0", omlIp: "192.0.2.1" };
let running;

function powerOn() {
  powerOff();
  const [site, bts] = stored.unitId.split("/");
  writeFileSync(configPath, config.replace("UNIT", `${site} ${bts}`).replace("BSC", address));
  const radio = stored.omlIp === "192.0.2.1" ? undefined : startRadio();
  running = { radio, readyAt: Date.now() + BOOT_MS, unitId: stored.unitId, bsc: stored.omlIp };
}

const startRadio = () => spawn("osmo-bts-virtual", ["-c", configPath], { stdio: "ignore" });

function powerOff() {
  running?.radio?.kill("SIGKILL");
  running = undefined;
}

/** What the firmware does with a frame of the BSC's, in place of passing it to the radio. */
function actOn(frame, bsc) {
  const [, , stream, , rslType, , , omlType, objectClass] = frame;
  const isEmpty = frame.length === { [RSL.bcchInformation]: 9, [RSL.sacchFilling]: 7 }[rslType];
  if (stream < 0x40 && isEmpty) {
    console.log("crashed");
    powerOff();
    return true;
  }
  const isUnlock = stream === 0xff && omlType === OML.unlock && objectClass === TRANSCEIVER[0];
  if (!isUnlock || running.hasRefused) return false;
  console.log("refused");
  const boot = Object.assign(running, { hasRefused: true });
  bsc.write(omlFrame(OML.unlock + 2, [...frame.subarray(12), 0x22, 0x1e]));
  bsc.once("close", () => boot.radio.kill("SIGKILL"));
  boot.radio.once("exit", () => running === boot && (boot.radio = startRadio()));
  return true;
}

for (const port of [3002, 3003]) {
  createServer({ noDelay: true }, (radio) => {
    const bsc = connect({ host: running?.bsc, port, localAddress: address, noDelay: true });
    radio.on("error", () => {}).on("close", () => bsc.destroy());
    bsc.on("error", () => {}).on("close", () => radio.destroy());
    radio.pipe(bsc);
    eachFrame(bsc, (frame) => running && !actOn(frame, bsc) && radio.write(frame));
  }).listen(port, address);
}

const word = (number) => [number >> 8, number & 0xff];
const zeroEnded = (text) => [...Buffer.from(text), 0];

const discovery = createSocket("udp4").on("message", (_, sender) => {
  if (!running) return;
  const tags = [
    [7, "00:02:95:00:00:01"],
    [6, address],
    [8, running.unitId],
  ].flatMap(([tag, text]) => [...word(text.length + 2), tag, ...zeroEnded(text)]);
  discovery.send(
    Buffer.from([...word(tags.length + 2), 0xfe, 0, 5, ...tags]),
    sender.port,
    sender.address,
  );
});
discovery.bind(PORT);

function omlFrame(type, attributes, vendor = []) {
  const body = [type, ...TRANSCEIVER, ...attributes];
  const oml = [vendor.length > 0 ? 0x10 : 0x80, 0x80, 0, body.length, ...vendor, ...body];
  return Buffer.from([...word(oml.length), 0xff, ...oml]);
}

function answer(socket, frame) {
  const vendor = frame[3] === 0x10 ? [...frame.subarray(7, 8 + frame[7])] : [];
  const [type, , , , , ...attributes] = frame.subarray(7 + vendor.length);
  if (type === OML.get) {
    const entry = [ATTRIBUTE.oml, ...stored.omlIp.split(".").map(Number), ...word(0)];
    const oml = [ATTRIBUTE.omlList, ...word(entry.length), ...entry];
    const unit = [ATTRIBUTE.unitId, ...word(stored.unitId.length + 1), ...zeroEnded(stored.unitId)];
    socket.write(omlFrame(OML.got, [...oml, ...unit]));
  } else if (type === OML.setStored) {
    const [name, , , ...value] = attributes;
    if (name === ATTRIBUTE.unitId) stored.unitId = Buffer.from(value.slice(0, -1)).toString();
    if (name === ATTRIBUTE.omlList) stored.omlIp = value.slice(1, 5).join(".");
    console.log(`stored ${stored.unitId} ${stored.omlIp}`);
    socket.write(omlFrame(type + 1, [], vendor));
  } else if (type === OML.restart) {
    console.log("restart");
    socket.write(omlFrame(type + 1, [], vendor));
    powerOn();
  }
}

createServer((socket) => {
  socket.on("error", () => {});
  if (!running || Date.now() < running.readyAt) return socket.resetAndDestroy();
  socket.on("data", (frame) => frame[2] === 0xff && answer(socket, frame));
  return socket.write(omlFrame(OML.changed, [0x24, 1, 0x07, 0, 1, 7]));
}).listen(PORT, address);

await startStrip(strip, (on) => {
  console.log(on ? "on" : "off");
  (on ? powerOn : powerOff)();
});
console.log("listening");
