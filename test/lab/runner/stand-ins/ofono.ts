// Stands in for an ofono with a USB modem, whose habits the software phones do not share.
import { once } from "node:events";
import { Message, sessionBus, Variant } from "dbus-next";
import { busAddress, startMessageBus } from "../../../../virtual-lab/services/message-bus.ts";
import { folderWith } from "../../../support/files.ts";

export const SYSTEM_PATH = "/sys/devices/pci0000:00/usb1/1-2";
export const IMSI = "262420000000007";
const ONLINE = ["NetworkRegistration", "MessageManager", "SupplementaryServices"];
const NETWORK = { MobileCountryCode: "901", MobileNetworkCode: "70" };

const variant = (value) =>
  new Variant(Array.isArray(value) ? "as" : typeof value === "boolean" ? "b" : "s", value);
const dictionary = (values) =>
  Object.fromEntries(Object.entries(values).map(([key, value]) => [key, variant(value)]));

/** `habits` replace methods, by "Interface.Member"; to answer with an error, they throw its name. */
export async function startOfono(t, habits = {}) {
  const folder = folderWith();
  const daemon = await startMessageBus({ socketDir: folder, stateDir: folder }, () => {});
  await daemon.ready;
  const dbusAddress = busAddress(folder);
  const bus = sessionBus({ busAddress: dbusAddress });
  const timers = [];
  t.after(() => {
    timers.forEach(clearTimeout);
    bus.disconnect();
    return daemon.stop();
  });
  const modem = {
    path: "/gobi_0",
    Powered: false,
    Online: false,
    interfaces: [],
    whileOnline: [...ONLINE],
    registered: false,
  };
  const calls = [];
  const signal = (path, name, signature, body) => {
    const [iface, member] = name.split(".");
    bus.send(Message.newSignal(path, `org.ofono.${iface}`, member, signature, body));
  };
  const properties = () => {
    const { Powered, Online, interfaces } = modem;
    const Interfaces = interfaces.map((name) => `org.ofono.${name}`);
    return dictionary({ Powered, Online, Interfaces, SystemPath: SYSTEM_PATH });
  };
  const methods = {
    "Manager.GetModems": () => ["a(oa{sv})", [[modem.path, properties()]]],
    "Modem.GetProperties": () => ["a{sv}", properties()],
    "Modem.SetProperty"(name, { value }) {
      Object.assign(modem, { [name]: value, registered: false });
      // Interfaces follow some time after the power.
      const timer = setTimeout(() => {
        modem.interfaces = modem.Powered
          ? ["SimManager", "VoiceCallManager", ...(modem.Online ? modem.whileOnline : [])]
          : [];
        signal(modem.path, "Modem.PropertyChanged", "sv", ["Interfaces", properties().Interfaces]);
      }, 100);
      timers.push(timer);
    },
    "SimManager.GetProperties": () => ["a{sv}", dictionary({ SubscriberIdentity: IMSI })],
    "NetworkRegistration.GetProperties": () => [
      "a{sv}",
      dictionary(modem.registered ? { Status: "roaming", ...NETWORK } : { Status: "searching" }),
    ],
    "NetworkRegistration.Scan": () => [
      "a(oa{sv})",
      [[`${modem.path}/operator/90170`, dictionary({ Status: "available", ...NETWORK })]],
    ],
    "NetworkRegistration.Register": () => void (modem.registered = true),
    "NetworkOperator.Register": () => void (modem.registered = true),
  };
  const answer = async (message) => {
    const iface = message.interface.replace("org.ofono.", "");
    const name = `${iface}.${message.member}`;
    const isThere = ["Manager", "Modem", "NetworkOperator", ...modem.interfaces].includes(iface);
    calls.push(name);
    if (
      !isThere ||
      !(methods[name] ?? habits[name]) ||
      (iface !== "Manager" && !message.path.startsWith(modem.path))
    ) {
      return Message.newError(message, "org.freedesktop.DBus.Error.UnknownMethod", name);
    }
    try {
      const usual = () => methods[name](...message.body);
      const reply = await (habits[name] ? habits[name](usual, ...message.body) : usual());
      return Message.newMethodReturn(message, reply?.[0] ?? "", reply?.slice(1) ?? []);
    } catch (error) {
      return Message.newError(message, `org.ofono.Error.${error.message}`, "as is its habit");
    }
  };
  bus.addMethodHandler((message) => {
    answer(message)
      .then((reply) => bus.send(reply))
      .catch(() => {});
    return true;
  });
  await once(bus, "connect");
  await bus.requestName("org.ofono");
  return { dbusAddress, modem, calls, signal };
}
