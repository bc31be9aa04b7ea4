// The `device` of a power strip that is switched over HTTP: `[http://][user[:password]@]host`.
import { unescape } from "node:querystring";

export interface StripAddress {
  readonly scheme: string;
  readonly user: string;
  readonly password: string;
  readonly host: string;
}

/** `URL` would end the login at a `/`, `?` or `#`, and quote it in its errors. */
export function parseStripAddress(device: string): StripAddress {
  const [, scheme = "", user = "", password = "", host = ""] =
    /^(https?:\/\/)?(?:([^:]*)(?::(.*))?@)?(.*)$/is.exec(device) ?? [];
  return { scheme, user: unescape(user), password: unescape(password), host };
}

export function formatStripAddress({ scheme, user, password, host }: StripAddress): string {
  const escape = (text: string): string => text.replace(/[%:]/g, encodeURIComponent);
  const login = password === "" ? escape(user) : `${escape(user)}:${escape(password)}`;
  return scheme + (login === "" ? host : `${login}@${host}`);
}

export function withoutPassword(device: string): string {
  const address = parseStripAddress(device);
  return address.password === "" ? device : formatStripAddress({ ...address, password: "" });
}

/** As the header `Authorization: Basic` has it. */
export function basicCredentials({ user, password }: StripAddress): string {
  return Buffer.from(`${user}:${password}`).toString("base64");
}
