// Keeps a page current: when the operator says that something changed, the page fetches itself
// and replaces the parts that differ. Every page also works without this script.
import { showFailures } from "./chart.js";

const MIN_INTERVAL_MS = 1000;
const PATIENCE_MS = 30_000;
const SHORT_TIME = {
  day: "numeric",
  month: "short",
  hour: "2-digit",
  minute: "2-digit",
  timeZoneName: "short",
};

const offline = document.getElementById("offline");
const liveParts = (page) => [...page.querySelectorAll("[data-live]")];
/** Each part as the server last sent it. */
const sent = new Map(liveParts(document).map((part) => [part.id, part.innerHTML]));
let stale = false;
let fetching = false;
let events;

async function refresh() {
  stale = true;
  if (fetching) return;
  fetching = true;
  while (stale && !document.hidden) {
    stale = false;
    offline.hidden = await fetchPage().catch(() => false);
    // The stream may have survived the gap, and would then give no reason to try again.
    stale ||= !offline.hidden;
    await new Promise((resolve) => setTimeout(resolve, MIN_INTERVAL_MS));
  }
  fetching = false;
}

async function fetchPage() {
  const response = await fetch(location.href, { signal: AbortSignal.timeout(PATIENCE_MS) });
  if (!response.ok && response.status !== 404) return false;
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  for (const part of liveParts(page)) {
    if (sent.get(part.id) !== part.innerHTML) replace(document.getElementById(part.id), part);
  }
  return true;
}

function replace(old, part) {
  sent.set(part.id, part.innerHTML);
  const kept = [...old.querySelectorAll("[id]")].map(({ id, open, scrollTop, scrollLeft }) => ({
    id,
    state: { open, scrollTop, scrollLeft },
  }));
  const focused = old.contains(document.activeElement) ? document.activeElement : undefined;
  const place = focused && lookalikes(focused, old).indexOf(focused);
  old.replaceWith(part);
  decorate(part);
  showFailures(part);
  for (const { id, state } of kept) Object.assign(document.getElementById(id) ?? {}, state);
  if (!focused) return;
  const heirs = lookalikes(focused, part);
  // If it is gone, the keyboard goes on from its part, and not from the top of the page.
  if (heirs.length === 0) part.tabIndex = -1;
  (heirs[place] ?? heirs[0] ?? part).focus({ preventScroll: true });
}

/** What the keyboard can reach has an id, or leads somewhere, or unfolds something that has an id. */
function lookalikes(element, root) {
  const key = (each) => each.id || (each.getAttribute("href") ?? each.parentElement?.id);
  return [...root.querySelectorAll(element.localName)].filter((each) => key(each) === key(element));
}

function decorate(root) {
  for (const time of root.querySelectorAll("time")) {
    time.title = time.dateTime;
    time.textContent = new Date(time.dateTime).toLocaleString(undefined, SHORT_TIME);
  }
}

// A browser has only six connections to one server, so a hidden tab gives its stream back.
function listenWhileVisible() {
  events?.close();
  if (document.hidden) return;
  events = new EventSource("/events");
  events.addEventListener("message", () => void refresh());
  events.addEventListener("error", () => {
    offline.hidden = false;
    // It tries again by itself unless it was answered, as by an operator that is still starting.
    if (events.readyState === EventSource.CLOSED) setTimeout(listenWhileVisible, 3000);
  });
}

const filters = document.querySelector("form.filters");
filters?.addEventListener("input", () => {
  const chosen = [...new FormData(filters)].filter(([, value]) => value !== "");
  history.replaceState(null, "", `?${new URLSearchParams(chosen).toString()}`);
  void refresh();
});

decorate(document);
document.addEventListener("visibilitychange", listenWhileVisible);
listenWhileVisible();
