// Loaded into the virtual lab, it gives the phones' AT ports the fault that AT_FAULT names.
import { Socket } from "node:net";

const ENDED = /\r\nNO CARRIER.*\r\n/g;
const write = Reflect.get(Socket.prototype, "write");

const FAULTS = {
  /** The end of a call is never told. */
  lost: (_socket, text) => text.replace(ENDED, ""),
  /** It is told only when the host has just sent a command. */
  crossed(socket, text) {
    const [notice] = text.match(ENDED) ?? [];
    if (notice) socket.prependOnceListener("data", () => write.call(socket, notice));
    return text.replace(ENDED, "");
  },
};

Socket.prototype.write = function (data, ...rest) {
  const isAt = rest[0] === "latin1" && typeof data === "string";
  return write.call(this, isAt ? FAULTS[process.env.AT_FAULT](this, data) : data, ...rest);
};
