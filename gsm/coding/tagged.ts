import type { Layout } from "./layout.ts";
import { lv, octets } from "./reader.ts";

/** Elements that each have an identifier and one octet of length, in the layout's order. */
export function tagged(
  { items }: Pick<Layout<string>, "items">,
  elements: Readonly<Record<string, Buffer | undefined>>,
): Buffer {
  return Buffer.concat(
    items.flatMap(({ name, identifier }) => {
      const value = elements[name];
      return value ? octets(identifier, lv(value)) : [];
    }),
  );
}
