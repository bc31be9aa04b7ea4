import { ELEMENTS } from "../../../gsm/capture/layouts.ts";
import { interfaceOfName, type Listed, listed } from "../../../gsm/capture/listing.ts";
import { isOneOf, type Message, type Role } from "../../../gsm/capture/message.ts";
import { type InterfaceName, MESSAGE_NAMES, type MessageName } from "../../../gsm/capture/names.ts";
import type { Changes } from "../../../gsm/coding/layout.ts";
import { CONNECTIONLESS } from "../../../gsm/compose/a-interface.ts";
import { canCarry, FRAMINGS } from "../../../gsm/compose/framings.ts";
import { checkChanges, type Draft, edit } from "../../../gsm/compose/messages.ts";
import { asError, labLimit, Refused, UsageError } from "../../host/errors.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import type { Way } from "../../host/scope/way.ts";
import type { Modem } from "../../phones/ofono/modem.ts";
import { driverOf } from "../bts/drivers.ts";
import { AirLink } from "./air.ts";
import { building } from "./drafts.ts";
import { type Deed, Interception, isOfSubscriber } from "./interception.ts";
import { type Links, type Passing, type Supervisor, WIRED_LINKS } from "./links.ts";

interface Selection {
  interface?: InterfaceName | undefined;
  from?: Role | undefined;
  modem?: Modem | undefined;
  skip?: number | undefined;
  times?: number | undefined;
}

const OF_A_BTS: InterfaceName[] = ["RSL", "OML", "Gb"];
/** These tell whose a message is. */
const WITH_SUBSCRIBERS: InterfaceName[] = ["Air", "A", "GSUP", "Gb", "SGs"];

const describe = ({ name, from, to }: Message): string => `${name}, ${from.role} → ${to.role}`;

export class Relay implements Supervisor {
  readonly #scope: TestScope;
  readonly #links: Links;
  /** The address of the one BSC whose links it stands in. */
  readonly #only: string | undefined;
  readonly #airs = new Map<Modem, AirLink>();
  readonly #amendments = new Map<string, Interception>();
  readonly #orders: Interception[] = [];
  #isStopped = false;
  #takenUntil = 0;

  constructor(scope: TestScope, links: Links, only: string | undefined) {
    this.#scope = scope;
    this.#links = links;
    this.#only = only;
    links.supervisors.push(this);
  }

  drop(name: MessageName, which: Selection = {}): Promise<Interception> {
    return this.#order("drops", name, which, () => true);
  }

  delay(name: MessageName, milliseconds: number, which: Selection = {}): Promise<Interception> {
    return this.#order(`delays by ${milliseconds / 1000} s`, name, which, (passing) => {
      setTimeout(() => passing.deliver(passing.frame), milliseconds).unref();
      return true;
    });
  }

  hold(name: MessageName, which: Selection = {}): Promise<Interception> {
    return this.#order("holds", name, which, (_, __, hold) => (hold(), true));
  }

  repeat(name: MessageName, which: Selection = {}): Promise<Interception> {
    return this.#order(
      "repeats",
      name,
      which,
      (passing) => (passing.deliver(passing.frame), false),
    );
  }

  alter(name: MessageName, elements: Changes, which: Selection = {}): Promise<Interception> {
    this.#requireFraming(this.#linkFor(name, which));
    building(name, () => checkChanges({ name, elements }));
    const verb = `alters ${Object.keys(elements).join(", ")} in`;
    return this.#order(verb, name, which, (passing) => change(passing, { name, elements }));
  }

  answer(name: MessageName, reply: Draft, which: Selection = {}): Promise<Interception> {
    this.#requireFraming(
      this.#linkFor(reply.name, { ...which, interface: this.#linkFor(name, which) }),
    );
    if (Object.keys(reply.elements).length > 0) building(reply.name, () => checkChanges(reply));
    return this.#order(`answers with ${reply.name} to`, name, which, (passing, { isUplink }) => {
      building(reply.name, () => passing.insert(reply, !isUplink));
      return true;
    });
  }

  async send(draft: Draft, origin: Selection & { from: Role }): Promise<void> {
    const { from, modem } = origin;
    const link = this.#linkFor(draft.name, origin);
    this.#requireFraming(link);
    const subscriber = modem && `IMSI ${await modem.imsi()}`;
    this.#scope.disturbances.add(`The relay sends ${draft.name} on ${link}, from the ${from}`);
    if (link === "Air" && modem) {
      const air = await this.#airOf(modem);
      return air.send(draft, from === "Phone", air.history.at(-1));
    }
    const needsConnection = link === "A" && !isOneOf(draft, ...CONNECTIONLESS);
    const fits = (message: Message): boolean =>
      [message.from.role, message.to.role].includes(from) &&
      this.#isMine(message) &&
      isOfSubscriber(message, subscriber) &&
      (!needsConnection || message.link.connection !== undefined);
    const history = this.#links.historyOf(link).filter(({ messages }) => fits(messages[0]));
    // On RSL, a common channel's message says nothing of where the phone is.
    const like = history.findLast(({ messages }) => messages[0].channel) ?? history.at(-1);
    if (!like)
      throw new Refused(
        `No message to or from the ${from}${modem ? ` for ${modem.label}` : ""} has passed on ${link}`,
      );
    const [{ isUplink, from: sender }] = like.messages;
    building(draft.name, () => like.insert(draft, sender.role === from ? isUplink : !isUplink));
  }

  cut(link: InterfaceName): Interception {
    const order = new Interception(this.#scope, { link });
    this.#orders.push(order);
    this.#scope.disturbances.add(`The relay cuts ${link}`);
    this.#links.enforceCuts();
    return order;
  }

  takeMessages(): Listed[] {
    const since = this.#takenUntil;
    this.#takenUntil = this.#links.nextNumber();
    const wired = WIRED_LINKS.flatMap((link) => this.#links.historyOf(link));
    return [...wired, ...[...this.#airs.values()].flatMap(({ history }) => history)]
      .filter(({ number }) => number > since)
      .sort((a, b) => a.number - b.number)
      .flatMap(({ messages }) => messages.filter((each) => this.#isMine(each)))
      .flatMap((message) => {
        const name = MESSAGE_NAMES.find((each) => each === message.name);
        return name ? listed(message, name) : [];
      });
  }

  stop(): void {
    this.#isStopped = true;
    for (const order of this.#orders) order.passOn();
  }

  start(): void {
    this.#isStopped = false;
    this.#links.enforceCuts();
  }

  setElement(
    name: MessageName,
    given: { identifier: number; value: number[]; ifAbsent?: boolean | undefined },
  ): void {
    const element = ELEMENTS.bssmap.nameOf(given.identifier);
    const draft = { name, elements: { [element]: Buffer.from(given.value) } };
    const { disturbances } = this.#scope;
    const deed: Deed = (passing, message) => {
      if (given.ifAbsent && message.elements[element]) return false;
      change(passing, draft);
      const { bytes: sent, at } = message;
      const earlier = disturbances.amended.findLast((each) => each.sent === sent);
      disturbances.amended.push({ sent, arrived: edit(earlier?.arrived ?? sent, draft), at });
      disturbances.show(`The relay sets ${element} in ${describe(message)}`);
      this.#scope.run.note(
        `A relay set the element 0x${given.identifier.toString(16)} in a ${name} of the A interface.`,
      );
      return false;
    };
    this.#amendments.set(
      `${name} ${element}`,
      new Interception(this.#scope, { name, link: "A" }, deed),
    );
  }

  takes(passing: Passing): boolean {
    if (this.#isStopped || !this.#isMine(passing.messages[0])) return false;
    try {
      return [...this.#amendments.values(), ...this.#orders].some((order) => order.takes(passing));
    } catch (error) {
      this.#scope.end(asError(error));
      return false;
    }
  }

  isCutting(link: InterfaceName, { from, to }: Way): boolean {
    const isMine = this.#only === undefined || [from.address, to.address].includes(this.#only);
    const cuts = ({ wanted, isReleased }: Interception): boolean =>
      !wanted.name && wanted.link === link && !isReleased;
    return isMine && !this.#isStopped && this.#orders.some(cuts);
  }

  #isMine({ from, to, interface: link }: Message): boolean {
    return this.#only === undefined || link === "Air" || [from.id, to.id].includes(this.#only);
  }

  async #order(
    verb: string,
    name: MessageName,
    which: Selection,
    deed: Deed,
  ): Promise<Interception> {
    const { modem, from, skip, times } = which;
    const link = this.#linkFor(name, which);
    const subscriber = modem && `IMSI ${await modem.imsi()}`;
    const order = new Interception(
      this.#scope,
      { name, link, from, subscriber, skip, times },
      (...given) => {
        this.#scope.disturbances.add(`The relay ${verb} ${describe(given[1])}`);
        return deed(...given);
      },
    );
    this.#orders.push(order);
    this.#scope.teardown.add("an order to the relay", () => {
      if (order.count() === 0)
        this.#scope.run.note(`${this.#scope.name}: no ${name} has met its order to the relay.`);
      // The daemons' shutdown is not the test's.
      order.isReleased = true;
    });
    if (link === "Air" && modem) await (await this.#airOf(modem)).divert(name);
    return order;
  }

  #linkFor(name: MessageName, { interface: asked, modem, from }: Selection): InterfaceName {
    const link = asked ?? interfaceOfName(name) ?? "A";
    if (!canCarry(link, name)) throw new UsageError(`A relay meets no ${name} on ${link}`);
    if (link === "Air" && !modem?.planned.virtual)
      throw new UsageError("On the air, a relay needs the option modem, with a software phone");
    if (modem && !WITH_SUBSCRIBERS.includes(link))
      throw new UsageError(`${link} does not tell whose a message is: leave out the option modem`);
    const remote = this.#scope.run.plan.resources.bts.find((bts) => !driverOf(bts).runsOnNode);
    if (remote && OF_A_BTS.includes(link) && from !== "BSC" && from !== "SGSN")
      throw labLimit(
        `a relay cannot take what ${remote.label} sends from another machine. Give the option from`,
      );
    return link;
  }

  #requireFraming(link: InterfaceName): void {
    if (!(link in FRAMINGS))
      throw new UsageError(`On ${link}, a relay can neither change a message nor build one`);
  }

  async #airOf(modem: Modem): Promise<AirLink> {
    const subscriber = `IMSI ${await modem.imsi()}`;
    const air = this.#airs.get(modem) ?? new AirLink(this.#scope, modem, subscriber, this.#links);
    this.#airs.set(modem, air);
    return air;
  }
}

/** It leaves the message to later orders. */
function change(passing: Passing, draft: Draft): false {
  const framing = FRAMINGS[passing.messages[0].interface];
  passing.frame = building(draft.name, () => framing?.edit(passing, draft) ?? passing.frame);
  return false;
}
