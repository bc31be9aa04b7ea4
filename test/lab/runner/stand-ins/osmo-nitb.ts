// Stands in for osmo-nitb, which Debian no longer has: its consoles, and no network. Every
// subscriber counts as attached.
import { readFileSync } from "node:fs";
import { createServer } from "node:net";

if (process.argv.includes("--version")) {
  console.log("OpenBSC version 1.4.1");
  process.exit(0);
}
const [, address] = /ipa bind (\S+)/.exec(readFileSync(process.argv[3], "utf8"));
const subscribers = new Map();

const VARIABLES = {
  "subscriber-modify-v1": (value) => subscribers.set(...value.split(",")) && "OK",
  "subscriber-delete-v1": (imsi) => subscribers.delete(imsi) && "Removed",
  "subscriber-list-active-v1": () => [...subscribers].map((entry) => `${entry}\n`).join(""),
};

function frame(text) {
  return Buffer.concat([Buffer.of(0, text.length + 1, 0xee, 0), Buffer.from(text)]);
}

createServer((socket) =>
  socket.on("data", (request) => {
    const [verb, id, variable, value] = request.toString("utf8", 4).split(" ");
    console.log(verb, variable, value);
    socket.write(frame("TRAP 0 something.else 1"));
    socket.write(frame(`${verb}_REPLY ${id} ${variable} ${VARIABLES[variable](value)}`));
  }),
).listen(4249, address, () =>
  createServer((socket) => {
    socket.on("data", () => socket.write("\r\nOpenBSC# ")).write("\r\nOpenBSC> ");
  }).listen(4242, address),
);
