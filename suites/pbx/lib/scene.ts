import type { Lab, Modem, Network, NetworkOptions, Pbx } from "gsmlab";

/** TS 24.008 §10.5.4.11 */
export const CAUSE = { normal: 16, busy: 17, notResponding: 18, noAnswer: 19, rejected: 21 };

interface Scene {
  network: Network;
  pbx: Pbx;
  alice: Modem;
  bob: Modem;
}

export async function withPbx(lab: Lab, options: NetworkOptions = {}): Promise<Scene> {
  const pbx = await lab.pbx();
  const network = await lab.startNetwork({ ...options, pbx });
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  return { network, pbx, alice, bob };
}

/** The digits of a called or calling party's number (TS 24.008 §10.5.4.7, §10.5.4.9). */
export function digitsOf([type = 0, ...rest]: number[] = []): string {
  const octets = type & 0x80 ? rest : rest.slice(1);
  return octets
    .flatMap((octet) => [octet & 0xf, octet >> 4])
    .filter((digit) => digit < 10)
    .join("");
}
