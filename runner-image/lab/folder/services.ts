// Plays the ESMEs, USSD entities and SMS centre that the files of an MSC and an HLR expect.
import {
  configIn,
  fileOf,
  type NetworkFolder,
} from "../../../core/network-folder/network-folder.ts";
import type { ConfigNode } from "../../../gsm/rules/configuration.ts";
import type { Offer } from "../../api/index.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import type { SplitDaemons } from "../../network/daemons/network.ts";
import { Euse } from "../../network/gsup/euse.ts";
import { SmsCentre } from "../../network/gsup/sms-centre.ts";
import { ESME_PASSWORD } from "../../network/osmocom/launch.ts";
import { Esme, SMPP_PORT } from "../../network/smpp/esme.ts";
import type { Modem } from "../../phones/ofono/modem.ts";
import { bareNumber } from "../../phones/sms-inbox.ts";

/** Makes a prefix a whole number or code. */
const FILLER = "789";
const DIALLED = new Map([
  ["unknown isdn", ""],
  ["international isdn", "+"],
]);
const HANDLERS = new Map([
  ["own-msisdn", "msisdn"],
  ["own-imsi", "imsi"],
] as const);

export class Services {
  readonly esmes: { esme: Esme; numbers: string[] }[] = [];
  readonly ussd: Offer["ussd"] = [];
  readonly leftOut: string[] = [];
  hasSms = true;
  readonly #scope: TestScope;
  readonly #msc: ConfigNode;
  readonly #hlr: ConfigNode;
  /** It may grow. */
  readonly #phones: readonly Modem[];

  constructor(scope: TestScope, { daemons }: NetworkFolder, phones: readonly Modem[]) {
    this.#scope = scope;
    this.#msc = configIn(fileOf(daemons, "msc")).root;
    this.#hlr = configIn(fileOf(daemons, "hlr")).root.child("hlr");
    this.#phones = phones;
  }

  get sendsSmsOverGsup(): boolean {
    return this.#msc.child("msc").has("sms-over-gsup");
  }

  /** They connect again when a test has restarted their daemon. */
  async connect({ msc, hlr }: SplitDaemons): Promise<void> {
    if (!this.sendsSmsOverGsup) this.#makeEsmes(msc.address);
    msc.whenUp = async () => {
      for (const { esme } of this.esmes) await esme.connect();
    };
    hlr.whenUp = async () => {
      await this.#serveUssd(hlr.address);
      if (this.sendsSmsOverGsup) await this.#serveSms(hlr);
    };
    await Promise.all([msc.whenUp(), hlr.whenUp()]);
    if (this.ussd.length === 0) this.leftOut.push("USSD: the HLR has no route");
  }

  async #serveSms(hlr: SplitDaemons["hlr"]): Promise<void> {
    const routed = this.#hlr.text("smsc default-route");
    if (routed === undefined && this.#hlr.text("smsc route")) {
      this.hasSms = false;
      this.leftOut.push(
        "SMS: the HLR routes it by the centre's number, which a software phone lacks",
      );
      return;
    }
    const name = routed ?? "SMSC-gsmlab";
    if (hlr.hiddenAddress) await hlr.routeSmsTo(name);
    const number = this.#scope.run.counters.nextMsisdn();
    await SmsCentre.connect(this.#scope, {
      address: hlr.address,
      name,
      number,
      phones: this.#phones,
    });
  }

  async #serveUssd(address: string): Promise<void> {
    const routes = this.#hlr.all("ussd route prefix").map((rest) => rest.split(" "));
    const [, fallback] = this.#hlr.text("ussd default-route")?.split(" ") ?? [];
    const all = fallback ? [...routes, ["", "external", fallback]] : routes;
    this.ussd.length = 0;
    const entities = new Map<string, Euse>();
    for (const [prefix = ""] of all) {
      const code = codeWith(prefix);
      // The first route that fits wins.
      const [, kind, name = ""] = all.find(([each = ""]) => code.startsWith(each)) ?? [];
      const [, answer] = [...HANDLERS].find(([handler]) => handler === name) ?? [];
      if (kind === "external") {
        const euse = entities.get(name) ?? (await Euse.connect(this.#scope, { address, name }));
        entities.set(name, euse);
        euse.setMenu(code, `The stand-in has got ${code}`);
        this.ussd.push({ code, answer: "stand-in" });
      } else if (answer) this.ussd.push({ code, answer });
      else this.leftOut.push(`the USSD code ${code}: the answer of ${name} is not known`);
    }
  }

  #makeEsmes(mscAddress: string): void {
    const smpp = this.#msc.child("smpp");
    const [bound, port = smpp.number("local-tcp-port")] =
      smpp.text("local-tcp-ip")?.split(" ") ?? [];
    const address = bound && bound !== "0.0.0.0" ? bound : mscAddress;
    for (const [name, node] of smpp.each("esme")) {
      const esme = new Esme(this.#scope, this.#scope.run.counters.nextMsisdn());
      esme.setSystemId(name);
      esme.setPassword(ESME_PASSWORD);
      esme.setSmsc({ address, port: Number(port ?? SMPP_PORT) });
      // With `smpp-first`, an SMS between two phones goes through it.
      esme.onSms = ({ to = "", ...sms }) => {
        if (this.#phones.some((phone) => phone.msisdn() === bareNumber(to)))
          this.#scope.check(esme.submit({ ...sms, to }).then(() => undefined));
      };
      this.#scope.run.note(`The runner stood in for the ESME ${name}.`);
      const numbers = node.all("route prefix").flatMap((route) => this.#numberFor(route));
      this.esmes.push({
        esme,
        numbers: node.has("default-route") ? [...numbers, esme.msisdn] : numbers,
      });
    }
  }

  #numberFor(route: string): string[] {
    const [type, plan, prefix] = route.split(" ");
    const sign = DIALLED.get(`${type} ${plan}`);
    if (sign !== undefined) return [sign + `${prefix}${FILLER}`.slice(0, 15)];
    this.leftOut.push(`the SMPP route "${route}": a modem cannot send to such a number`);
    return [];
  }
}

function codeWith(prefix: string): string {
  return prefix.endsWith("#") && /\d/.test(prefix) ? prefix : `${prefix || "*"}${FILLER}#`;
}
