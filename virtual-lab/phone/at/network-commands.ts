// Registration and operator selection (TS 27.007 §7.2, §7.3).
import { pulsesUntil } from "../../../core/waiting/pulse.ts";
import type { Phone } from "../phone.ts";
import { type AtPort, fixedAnswers } from "./at-port.ts";

const STATUS = { off: 0, registered: 1, searching: 2, denied: 3, roaming: 5 } as const;
const OPERATOR = { available: 1, current: 2 } as const;
/** The receiver hears all carriers at once, so a scan waits only while the air is empty. */
const SCAN_MS = 2000;

export function addNetworkCommands(port: AtPort, phone: Phone): void {
  const { registration } = phone.mobility;
  let reporting = "0";
  let format = "0";
  port.onClose(
    registration.changed.subscribe(() => {
      if (reporting !== "0") port.notify(`+CREG: ${describeRegistration(phone)}`);
    }),
  );
  port.add([
    ...fixedAnswers({ "+CREG=?": "+CREG: (0,2)" }),
    { match: "+CSQ", run: () => `+CSQ: ${signalStrength(phone)},0` },
    { match: /^\+CREG=([02])$/, run: (mode) => void (reporting = mode) },
    {
      match: "+CREG?",
      run() {
        port.hush(false);
        return `+CREG: ${reporting},${describeRegistration(phone)}`;
      },
    },
    { match: /^\+COPS=3,([012])$/, run: (chosen) => void (format = chosen) },
    { match: "+COPS=0", run: () => registration.selectPlmn(undefined) },
    { match: /^\+COPS=1,2,"(\d{5,6})"$/, run: (plmn) => registration.selectPlmn(plmn) },
    { match: "+COPS=?", run: () => scan(phone) },
    {
      match: "+COPS?",
      run() {
        const mode = registration.selection.manualPlmn === undefined ? 0 : 1;
        const plmn = currentPlmn(phone);
        return plmn === undefined ? `+COPS: ${mode}` : `+COPS: ${mode},${format},"${plmn}"`;
      },
    },
  ]);
}

function currentPlmn({ mobility }: Phone): string | undefined {
  const { state } = mobility.registration;
  return state.status === "registered" ? state.cell.information.plmn : undefined;
}

/** TS 27.007 §8.5: from -113 dBm in steps of 2 dB, or 99 for none. */
function signalStrength({ mobility, antenna }: Phone): number {
  const { state } = mobility.registration;
  if (state.status !== "registered") return 99;
  return Math.min(31, Math.round((antenna.levelOf(state.cell.station) + 113) / 2));
}

export function describeRegistration({ mobility, sim }: Phone): string {
  const { state } = mobility.registration;
  if (state.status !== "registered") return String(STATUS[state.status]);
  const { plmn, lac, cellId } = state.cell.information;
  const hex = (value: number): string => `"${value.toString(16).padStart(4, "0").toUpperCase()}"`;
  const status = sim.imsi.startsWith(plmn) ? STATUS.registered : STATUS.roaming;
  return `${status},${hex(lac)},${hex(cellId)}`;
}

async function scan(phone: Phone): Promise<string> {
  const { air } = phone;
  await pulsesUntil(air.changed, () => air.cells.length > 0, SCAN_MS);
  const operators = [...new Set(air.cells.map((cell) => cell.information.plmn))].map((plmn) => {
    const status = plmn === currentPlmn(phone) ? OPERATOR.current : OPERATOR.available;
    return `(${status},"${plmn}","${plmn}","${plmn}")`;
  });
  return `+COPS: ${operators.join(",")},,(0,1),(0,2)`;
}
