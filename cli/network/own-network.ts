// The network of `--network`: which requests it can serve, and their plans.
import { refuse } from "../../core/documents/problems.ts";
import { isList, type Mapping } from "../../core/documents/tree.ts";
import type { Library } from "../../core/lab/request/library.ts";
import type { Request } from "../../core/lab/request/request.ts";
import { formatSuiteSpec } from "../../core/lab/request/suite-spec.ts";
import type { FolderCell } from "../../core/network-folder/cells.ts";
import { type NetworkFolder, readNetworkFolder } from "../../core/network-folder/network-folder.ts";
import type { RunPlan } from "../../core/planning/run-plan/format.ts";
import { withSessionTest } from "../../core/planning/run-plan/session.ts";
import { BTS_PLAYER } from "../rehearsal/stand-ins.ts";
import { copyDatabaseOf, type Database } from "./databases.ts";
import { freeImsis, freeNumbers } from "./identities.ts";
import { hasPacketData, networkSuite, whyNoService } from "./suite.ts";

/** The sections of the settings that go into the daemons' templates. */
const TEMPLATE_SETTINGS = /^(nitb|msc|bsc|bsc_bts|osmo_bts\w*)$/;
const SESSION_CELLS = 8;

export class OwnNetwork {
  readonly folder: NetworkFolder;
  /** It has the suite that assumes nothing. */
  readonly library: Library;
  readonly #databases: readonly Database[];
  /** By request, the cells that it gets first. */
  readonly #cells = new Map<string, FolderCell[]>();

  static async open(path: string, { hasDatabases = true } = {}): Promise<OwnNetwork> {
    const folder = readNetworkFolder(path);
    if (folder.cells.every(whyNoService))
      refuse(
        { file: path },
        "no cell can serve a phone: each is barred, or has its first TRX locked",
      );
    const copies = await Promise.all(
      (hasDatabases ? folder.daemons : []).map((file) => copyDatabaseOf(file, folder)),
    );
    const daemons = folder.daemons.map((file, index) => {
      const { source, copy } = copies[index] ?? {};
      return { ...file, database: source && copy ? { source, copy } : undefined };
    });
    return new OwnNetwork(
      { ...folder, daemons },
      copies.filter((copy) => copy !== undefined),
    );
  }

  private constructor(folder: NetworkFolder, databases: readonly Database[]) {
    this.folder = folder;
    this.library = networkSuite(folder);
    this.#databases = databases;
  }

  /** Gives the request for the phones alone, which the embedded lab has, or why the network cannot serve it. */
  admit(request: Request): Request | string {
    const [section] = Object.keys(request.config).filter((key) => TEMPLATE_SETTINGS.test(key));
    if (section ?? request.modifiers.bts)
      return `it has settings for ${section ?? "its cells"}, and the network's files stay as they are`;
    const wants = request.wants.bts ?? [];
    const cells = this.cellsFor(wants);
    if (cells.length < wants.length) {
      const traits = wants.map(describeWant).join(", ");
      return `it needs cells that the network lacks, each on its own ARFCN (${traits})`;
    }
    this.#cells.set(formatSuiteSpec(request), cells);
    const only = (byKind: Request["wants"]): Request["wants"] =>
      byKind.modem ? { modem: byKind.modem } : {};
    return { ...request, wants: only(request.wants), modifiers: only(request.modifiers) };
  }

  /** For the plan of a request that it has admitted. */
  complete(plan: RunPlan): RunPlan {
    const { folder } = this;
    const name = formatSuiteSpec({ suite: plan.suite.name, scenarios: plan.suite.scenarios });
    const isSession = plan.hold === "session";
    const first =
      (isSession ? this.cellsFor(Array(SESSION_CELLS).fill({})) : this.#cells.get(name)) ?? [];
    const taken = (key: "imsis" | "numbers"): Set<string> =>
      new Set(this.#databases.flatMap((each) => each[key]));
    const imsis = freeImsis(folder, taken("imsis"), plan.resources.modem.length);
    const { msisdn } = plan.counters;
    const net = { ...plan.settings.msc.net, ...folder.plmn };
    const resources = {
      ip_address: folder.addresses.map((addr) => ({ id: addr, label: addr, addr })),
      bts: [...new Set([...first, ...folder.cells])].map(({ bts }) => bts),
      modem: plan.resources.modem.map((modem, index) => ({ ...modem, imsi: imsis[index] })),
    };
    const standIns = folder.cells.map(({ bts: { label }, type }) => ({
      ...({ kind: "bts", label, type, playedBy: BTS_PLAYER } as const),
      madeUp: [],
    }));
    const packetData = first.every((cell) => hasPacketData(folder, cell));
    return {
      ...(isSession ? withSessionTest(plan, { cells: first.length, packetData }) : plan),
      resources,
      // The rules are there to judge a build, and have been tried only on the shipped configurations.
      settings: {
        ...plan.settings,
        msc: { net },
        checks: { enforce: false, ...plan.settings.checks },
      },
      counters: {
        ...plan.counters,
        msisdn: { ...msisdn, first: freeNumbers(folder, taken("numbers"), msisdn.count) },
      },
      rehearsal: { standIns },
      notes: [...plan.notes, ...this.#notes()],
    };
  }

  /** It stops at the first want that no cell is left for. */
  cellsFor(wants: readonly Mapping[]): FolderCell[] {
    const chosen: FolderCell[] = [];
    const arfcnsOf = ({ bts }: FolderCell): unknown[] => bts.trx_list.map(({ arfcn }) => arfcn);
    for (const { band, trx_list: carriers } of wants) {
      const used = chosen.flatMap(arfcnsOf);
      const cell = this.folder.cells.find(
        (each) =>
          !whyNoService(each) &&
          (band ?? each.bts.band) === each.bts.band &&
          each.bts.num_trx >= (isList(carriers) ? carriers.length : 1) &&
          !arfcnsOf(each).some((arfcn) => used.includes(arfcn)),
      );
      if (!cell) break;
      chosen.push(cell);
    }
    return chosen;
  }

  #notes(): string[] {
    const { daemons, cells, databases, unused, doubts } = this.folder;
    const spare = databases
      .filter((path) => !this.#databases.some(({ source }) => source === path))
      .map((path) => ({ path, why: "no daemon's file names this database" }));
    const all = [...unused, ...spare];
    return [
      ...daemons.map(({ name, path, role, isStandIn }) =>
        isStandIn
          ? `${name} stands in for the osmo-${role} that the folder has no file for.`
          : `${name} runs on ${path}.`,
      ),
      ...this.#databases.map(
        ({ role, source, count }) =>
          `osmo-${role} begins with a copy of ${source}, in which the ${role === "hlr" ? "keys of its subscribers" : "texts of its messages"} (${count}) are replaced.`,
      ),
      ...[...new Set(all.map(({ why }) => why))].map(
        (why) =>
          `Not used: ${all.flatMap((each) => (each.why === why ? each.path : [])).join(", ")} (${why}).`,
      ),
      ...doubts,
      ...cells.flatMap((cell) =>
        whyNoService(cell) ? `Left out: ${cell.bts.label}: ${whyNoService(cell)}.` : [],
      ),
    ];
  }
}

function describeWant({ band, trx_list: carriers }: Mapping): string {
  const count = `${isList(carriers) ? carriers.length : 1} TRX`;
  return typeof band === "string" ? `${count} in ${band}` : count;
}
