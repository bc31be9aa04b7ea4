// A sender's name, in the GSM default alphabet (TS 23.040 §9.1.2.5, TS 23.038 §6.2.1).

const MOST_SEPTETS = 11;
const ALPHABET = /^[ -_a-~£¥èéùìòÇØøÅåÆæßÉ¤¡ÄÖÑÜ§¿äöñüàΔΦΓΛΩΠΨΣΘΞ€]+$/;
const NEEDS_ESCAPE = /[[\\\]^{|}~€]/g;
const MISTRANSLATED = /[¤§¿]/;

export function isSenderName(name: string): boolean {
  return ALPHABET.test(name) && septetsIn(name) <= MOST_SEPTETS;
}

/** Names the known fault of the stock MSC that turns the one name into the other, if there is one. */
export function whyGarbled(sent: string, received: string): string | undefined {
  if (septetsIn(sent) === 7 && received === `${sent}@`) {
    return (
      "the MSC gave its 7 characters the address length 14, not 13, so the padding reads as @. " +
      "The stock osmo-msc 1.9 has this fault too. A name of another length avoids it"
    );
  }
  const changed = sent.split("").filter((character, index) => character !== received[index]);
  if (changed.length === 0 || !changed.every((each) => MISTRANSLATED.test(each))) return undefined;
  return `the MSC mistranslated ${changed.join(" and ")}. The stock osmo-msc 1.9 has this fault too`;
}

function septetsIn(name: string): number {
  return name.length + (name.match(NEEDS_ESCAPE)?.length ?? 0);
}
