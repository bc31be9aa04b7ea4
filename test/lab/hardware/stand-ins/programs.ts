// What stands in for the programs and files of devices that are reached over ssh.
import { join } from "node:path";
import { archive } from "../../../support/trial.ts";

export const standIn = (name) => join(import.meta.dirname, name);

export const DSP = "dev/dspdl_dm644x_0";
export const SYSMO_FILES = {
  "lib/firmware/sysmobts-v2.bit": "FPGA ",
  "lib/firmware/sysmobts-v2.out": "DSP",
  "dev/fpgadl_par0": "",
  [DSP]: "",
};

/** It keeps the DSP busy, and ramps its power down after SIGTERM, as the real one does. */
export const onBoardProgram = (air) => `#!/bin/sh
[ "$1" = --version ] && exec osmo-bts-virtual --version
echo "arguments: $*; libraries: $LD_LIBRARY_PATH; firmware: $(cat /dev/fpgadl_par0 /dev/dspdl_*)"
printf "in use" >/${DSP}
sed -e '/trx-calibration-path/d' -e 's/^phy 0$/&\\n${air.join("\\n")}/' "$2" >/tmp/virtual.cfg
exec osmo-bts-virtual -c /tmp/virtual.cfg
`;

export const TRANSCEIVER_PROGRAM = `#!/bin/sh
[ "$1" = --version ] && exec echo version 0.1
exec ${process.execPath} ${standIn("transceiver.ts")} "$@"
`;

/** For `trialWith`: a package with one program. */
export const packageOf = (name, content, program = name) => ({
  [`${name}.1.tgz`]: archive([{ path: `bin/${program}`, content }]),
});

/** For nanobts.ts, which fills in UNIT and BSC. */
export const nanoBtsConfig = (band, air = []) =>
  [
    ["phy 0", ...air, " instance 0"],
    ["bts 0", ` band ${band}`, " ipa unit-id UNIT", " oml remote-ip BSC"],
    [" pcu-socket /proc/self/cwd/pcu", " trx 0", "  phy 0 instance 0", ""],
  ]
    .flat()
    .join("\n");

/** The stand-in does not say that it has GPRS, and only a nanoBTS is not asked. */
export const withoutAskingForGprs = (bscTemplate) =>
  bscTemplate.replace(/ type \{\{.*/, " type nanobts");
