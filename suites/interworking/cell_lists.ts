import assert from "node:assert/strict";
import { test } from "gsmlab";
import { twoSites } from "./lib/sites.ts";

const CELL_LIST = 0x1a;
const word = (number: number): number[] => [number >> 8, number & 0xff];

// osmo-msc always pages by the location area's code. Other MSCs do not (TS 48.008 §3.2.2.27).
export default test(async ({ lab, step }) => {
  const { here, alice, bob, relays } = await twoSites(lab, { relayed: true });
  const { lac, cellId } = await here.bts.describe();
  const { elements } = await lab.waitForMessage("Location Updating Accept");
  const plmn = elements.area?.slice(0, 3) ?? [];
  const [area, cell, other] = [word(lac), word(cellId), word(4242)];
  const lists = {
    "global cell identities": [0, ...plmn, ...area, ...other, ...plmn, ...area, ...cell],
    "areas and cells": [1, ...other, ...cell, ...area, ...cell],
    cells: [2, ...other, ...cell],
    "location areas": [4, ...plmn, ...other, ...plmn, ...area],
    "the whole BSS": [6],
  };

  for (const [index, [name, value]] of Object.entries(lists).entries()) {
    await step(`a phone is paged by ${name}`, async () => {
      await lab.waitForMessage("Clear Complete", { modem: bob });
      await relays[0]?.setElement("Paging", { identifier: CELL_LIST, value });
      await bob.waitForSms(await alice.sendSms(bob), { timeoutMs: 15_000 });
      assert.equal(await here.bsc.ctrl("rate_ctr.abs.bts.0.paging:attempted"), `${index + 1}`);
    });
  }
});
