// The CustomResourceDefinitions, derived from the zod schemas.
import { stringify } from "yaml";
import { z } from "zod";
import { GROUP, VERSION } from "./names.ts";
import { rules } from "./object.ts";
import { TEST_RUN_RULES, testRunSpec, testRunStatus } from "./test-run.ts";
import { MAX_SCHEDULE_NAME, testScheduleSpec, testScheduleStatus } from "./test-schedule.ts";

interface Definition {
  kind: string;
  shortName: string;
  description: string;
  spec: z.ZodType;
  status: z.ZodType;
  columns: object[];
  rootRules?: Record<string, string>;
}

const WIDE = { priority: 1 };
const AGE = column("Age", ".metadata.creationTimestamp", { type: "date" });

const DEFINITIONS: Definition[] = [
  {
    kind: "TestRun",
    shortName: "tr",
    description: "One run of a suite on hardware from the lab's pool.",
    spec: testRunSpec,
    status: testRunStatus,
    columns: [
      column("Suite", ".spec.suite"),
      column("Scenarios", ".status.scenarios"),
      column("Phase", ".status.phase"),
      column("Passed", ".status.passed"),
      column("Node", ".status.node"),
      AGE,
      column("Duration", ".status.duration", WIDE),
      column("Message", ".status.message", WIDE),
      column("Held", ".status.held"),
      column("Modem-Nodes", ".status.modemNodes", WIDE),
    ],
    rootRules: TEST_RUN_RULES,
  },
  {
    kind: "TestSchedule",
    shortName: "tsched",
    description: "Starts a TestRun for each of a list of suites, at the times of a cron schedule.",
    spec: testScheduleSpec,
    status: testScheduleStatus,
    columns: [
      column("Schedule", ".spec.schedule"),
      column("Timezone", ".spec.timeZone"),
      column("Suspend", ".spec.suspend", { type: "boolean" }),
      column("Next", ".status.nextScheduleTime"),
      column("Last", ".status.lastResult"),
      AGE,
      column("Message", '.status.conditions[?(@.type=="Ready")].message', WIDE),
    ],
    rootRules: {
      [`the name may have at most ${MAX_SCHEDULE_NAME} characters`]: `size(self.metadata.name) <= ${MAX_SCHEDULE_NAME}`,
    },
  },
];

/** Each CRD's YAML by the name of its file. */
export function crdFiles(): Map<string, string> {
  const header = "# Generated from core/cluster by `npm run generate`.\n";
  const options = { aliasDuplicateObjects: false, lineWidth: 0, version: "1.1" } as const;
  return new Map(
    DEFINITIONS.map((entry) => [
      `${pluralOf(entry)}.yaml`,
      header + stringify(crd(entry), options),
    ]),
  );
}

function crd(definition: Definition): object {
  const { kind, shortName, description, spec, status, columns, rootRules } = definition;
  const plural = pluralOf(definition);
  const openAPIV3Schema = {
    type: "object",
    description,
    required: ["spec"],
    properties: {
      spec: structuralSchema(spec),
      status: { ...structuralSchema(status), default: { observedGeneration: -1 } },
    },
    ...(rootRules && rules(rootRules)),
  };
  return {
    apiVersion: "apiextensions.k8s.io/v1",
    kind: "CustomResourceDefinition",
    // Deleting a CRD deletes every result, so `helm uninstall` must leave it.
    metadata: { name: `${plural}.${GROUP}`, annotations: { "helm.sh/resource-policy": "keep" } },
    spec: {
      group: GROUP,
      scope: "Namespaced",
      names: {
        kind,
        plural,
        singular: kind.toLowerCase(),
        shortNames: [shortName],
        categories: ["gsmlab"],
      },
      versions: [
        {
          name: VERSION,
          served: true,
          storage: true,
          subresources: { status: {} },
          additionalPrinterColumns: columns,
          schema: { openAPIV3Schema },
        },
      ],
    },
  };
}

function structuralSchema(schema: z.ZodType): object {
  return z.toJSONSchema(schema, {
    target: "openapi-3.0",
    io: "input",
    override: ({ jsonSchema }) => {
      if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
    },
  });
}

function pluralOf({ kind }: Definition): string {
  return `${kind.toLowerCase()}s`;
}

function column(name: string, jsonPath: string, more: object = {}): object {
  return { name, type: "string", jsonPath, ...more };
}
