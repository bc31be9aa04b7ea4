import type { Mapping } from "../../documents/tree.ts";

export interface Entry {
  readonly kind: string;
  /** The position among the entries of its kind. */
  readonly index: number;
  readonly id: string;
  readonly label: string;
  readonly claims: readonly string[];
  /** Where it can be used. Undefined for an ARFCN, which belongs to no node. */
  readonly nodes: readonly string[] | undefined;
  /** A radio's, or for an ARFCN the one in whose spectrum it lies. */
  readonly chamber?: string | undefined;
  readonly disabled: string | undefined;
  readonly driven: boolean;
  /** As written in the pool, and so with the Ki. */
  readonly traits: Mapping;
}
