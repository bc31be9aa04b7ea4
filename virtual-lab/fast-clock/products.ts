// The image builds these by itself, without any npm package.
import { readdirSync } from "node:fs";
import type { Product } from "../preload/build.ts";

export function clockProducts(): [keeper: Product, library: Product] {
  return [productOf("keeper", "clock-keeper"), productOf("library", "fast-clock.so")];
}

function productOf(part: string, name: string): Product {
  const folder = new URL(`${part}/`, import.meta.url);
  const files = [...readdirSync(folder).sort(), "../page.h"];
  return { what: "the fast clock", name, sources: files.map((file) => new URL(file, folder)) };
}
