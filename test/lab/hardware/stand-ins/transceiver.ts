// Stands in for osmo-trx: it agrees to every TRXC command and keeps the clock, with no radio.
// Usage: transceiver.ts -C CONFIG. It prints each command that it gets.
import { createSocket } from "node:dgram";
import { readFileSync } from "node:fs";

const FRAME_MS = 120 / 26;
/** The real one sends uplink bursts all the time. Here the clock is all that flows. */
const TICK_MS = 40;
const BTS_PORT_OFFSET = 100;

const config = readFileSync(process.argv.at(-1), "utf8");
const setting = (name) => new RegExp(`^ *${name} (\\S+)$`, "m").exec(config)[1];
const [own, bts, basePort] = [setting("bind-ip"), setting("remote-ip"), +setting("base-port")];
const channels = config.match(/^ *chan \d+$/gm).length;

function listen(port, onMessage = () => {}) {
  const socket = createSocket("udp4").on("message", (message) => onMessage(message, send));
  const send = (text) => socket.send(`${text}\0`);
  // The sockets of osmo-trx are connected, and it ends when it has written to a closed port.
  socket.on("error", () => {
    console.log("The BTS's port is closed");
    process.exit(1);
  });
  return new Promise((resolve) =>
    socket.bind(port, own, () => socket.connect(port + BTS_PORT_OFFSET, bts, () => resolve(send))),
  );
}

const sendClock = await listen(basePort);
const tick = () => sendClock(`IND CLOCK ${Math.round(performance.now() / FRAME_MS)}`);
let clock;

function obey(channel, message, answer) {
  const [, command, ...parameters] = message.toString().replace(/\0/g, "").split(" ");
  console.log(`channel ${channel}: ${[command, ...parameters].join(" ")}`);
  if (command === "POWEROFF" || command === "POWERON") clearInterval(clock);
  if (command === "POWERON") clock = setInterval(tick, TICK_MS);
  const status = command === "SETFORMAT" ? parameters[0] : 0;
  answer(["RSP", command, status, ...(command === "NOMTXPOWER" ? [23] : parameters)].join(" "));
}

for (let channel = 0; channel < channels; channel++) {
  await listen(basePort + 1 + 2 * channel, (message, answer) => obey(channel, message, answer));
  await listen(basePort + 2 + 2 * channel);
}
console.log(`Transceiver active with ${channels} channel(s)`);
