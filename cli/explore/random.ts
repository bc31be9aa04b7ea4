import { createHash } from "node:crypto";

/** From 0 up to 1. It depends only on the seed and on what is being decided. */
export type Chance = (question: string) => number;

export function chanceOf(seed: number): Chance {
  return (question) =>
    createHash("md5").update(`${seed} ${question}`).digest().readUInt32BE() / 2 ** 32;
}

export function shuffled<T>(items: readonly T[], chance: Chance, question: string): T[] {
  return items
    .map((item, index) => ({ item, rank: chance(`${question} ${index}`) }))
    .sort((a, b) => a.rank - b.rank)
    .map(({ item }) => item);
}

export function chunks<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, index) =>
    items.slice(index * size, (index + 1) * size),
  );
}
