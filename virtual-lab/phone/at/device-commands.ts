// Identity, SIM and power (TS 27.007 §5, §8).
import type { Phone } from "../phone.ts";
import { type AtPort, fixedAnswers } from "./at-port.ts";

const FILE_NOT_FOUND = "+CRSM: 106,130";

export function addDeviceCommands(port: AtPort, phone: Phone): void {
  const { sim, equipment, mobility, packetMobility } = phone;
  // As it goes online, ofono sends commands that take any line for their answer. They are over
  // when it asks for the registration.
  const switchOn = (): void => {
    if (!mobility.isOn) port.hush(true);
    mobility.switchOn();
  };
  port.add([
    ...fixedAnswers({
      "": "",
      E0: "",
      '+CSCS="GSM"': "",
      "+CSCS?": '+CSCS: "GSM"',
      "+GCAP": "+GCAP: +CGSM",
      "+CGMI": "gsmlab",
      "+CGMM": "software phone",
      "+CGMR": "1",
      "+CGSN": equipment.serial,
      "+SIMSTATE?": "+SIMSTATE: 1",
      "+CPIN?": "+CPIN: READY",
      "+CIMI": sim.imsi,
    }),
    { match: /^\+CLCK="\w\w",2$/, run: () => "+CLCK: 0" },
    { match: /^\+CRSM=/, run: () => FILE_NOT_FOUND },
    { match: "+CFUN?", run: () => `+CFUN: ${mobility.isOn ? 1 : 4}` },
    { match: "+CFUN=1", run: switchOn },
    { match: /^\+CFUN=[04]$/, run: () => packetMobility.detach().then(() => mobility.switchOff()) },
  ]);
}
