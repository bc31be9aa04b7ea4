import { timingSafeEqual } from "node:crypto";
import { readFile } from "node:fs/promises";
import type { Request, RequestHandler } from "express";
import { sha256 } from "../../core/cluster/names.ts";

export function bearerToken(request: Request): string | undefined {
  return /^Bearer (\S+)$/.exec(request.headers.authorization ?? "")?.[1];
}

export function hasHash(token: string | undefined, hash: string | undefined): boolean {
  if (!token || hash?.length !== 64) return false;
  return timingSafeEqual(Buffer.from(sha256(token)), Buffer.from(hash));
}

/** Admits a bearer token or a cookie. `?token=` sets the cookie and leaves the address bar clean. */
export function requireViewingToken(tokenFile: string, namespace: string): RequestHandler {
  // Browsers share cookies between ports, and so between forwarded labs.
  const cookieName = `gsmlab-${namespace}`;
  return async (request, response, next) => {
    // Read each time: the kubelet swaps the file when the Secret changes.
    const token = (await readFile(tokenFile, "utf8")).trim();
    const hash = sha256(token);
    const url = new URL(`http://localhost/${request.originalUrl.replace(/^[/\\]+/, "")}`);
    if (hasHash(url.searchParams.get("token") ?? undefined, hash)) {
      url.searchParams.delete("token");
      response.cookie(cookieName, Buffer.from(token).toString("base64url"), {
        httpOnly: true,
        sameSite: "lax",
        secure: request.secure,
      });
      return response.redirect(303, url.pathname.replace(/^\/+/, "/") + url.search);
    }
    if (hasHash(bearerToken(request) ?? cookieToken(request, cookieName), hash)) return next();
    response.status(401).set("WWW-Authenticate", "Bearer").type("text");
    response.send("This page needs the viewing token. `gsmlab ui` prints a link that has it.\n");
  };
}

function cookieToken(request: Request, name: string): string | undefined {
  const cookie = request.headers.cookie?.split(/;\s*/).find((pair) => pair.startsWith(`${name}=`));
  return cookie && Buffer.from(cookie.slice(name.length + 1), "base64url").toString();
}
