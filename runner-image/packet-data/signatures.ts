import { z } from "zod";
import * as is from "../../core/lab/resources/values.ts";
import type * as Api from "../api/index.ts";
import { count, duration, none, timeout } from "../test-process/rpc/arguments.ts";
import { question, remoteType, type Signatures } from "../test-process/rpc/remote-type.ts";
import { Host } from "./host.ts";
import { Internet } from "./internet.ts";
import { Job } from "./job.ts";

const { tuple, strictObject: object } = z;

const command = z
  .array(is.matching(/^[^\0]*$/, "text without NUL"), {
    error: "a list: a program and its arguments",
  })
  .min(1, { error: "at least a program" });
const commandOptions = object({ ...timeout, mayFail: z.boolean().optional() }).optional();
const target = z.union([z.instanceof(Host), z.ipv4(), z.ipv6()], {
  error: "a context, the internet or an IP address",
});
const pingOptions = object({
  timeoutMs: duration.max(600_000),
  count: count.min(1).max(10_000),
  // With less, ping has no room for its clock.
  bytes: count.min(16).max(65_000),
  intervalMs: duration.min(100).max(60_000),
  maxLoss: z.number().min(0).lt(1),
  ipv6: z.boolean(),
});

export const host = {
  addresses: question(none),
  run: tuple([command, commandOptions]),
  spawn: tuple([command]),
  ping: tuple([target, pingOptions.partial().optional()]),
} satisfies Signatures<Api.Host, Host>;

export const iperf3Options = object({
  direction: is.oneOf(["up", "down"]),
  protocol: is.oneOf(["tcp", "udp"]),
  seconds: count.min(1).max(86_400),
  bitsPerSecond: count.min(1),
  packetBytes: count.min(16).max(65_000),
  windowBytes: count.min(2048),
  ipv6: z.boolean(),
})
  .partial()
  .optional();

const internet = {
  ...host,
  iperf3Settings: question(none),
} satisfies Signatures<Api.Internet, Internet>;

const job = {
  isRunning: question(none),
  wait: tuple([commandOptions]),
  stop: none,
} satisfies Signatures<Api.Job, Job>;

export const TUNNEL_TYPES = [
  remoteType("Internet", Internet, internet),
  remoteType("Job", Job, job),
];
