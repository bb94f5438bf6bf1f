// Keeps a live page current, and says so at once when it is not. The browser decides that, as the server may be gone.
import { announce, warn } from "./live-alerts.js";
import { show } from "./live-regions.js";
import { SharedStream } from "./live-stream.js";

const LOST_AFTER = 7000; // the server sends a frame at least every three seconds
const POLL_EVERY = 2500;
const RENEW_EVERY = 600_000;
const WARN_AFTER = 1500; // a tab that wakes from sleep is behind for a moment, which needs no alarm
const REFUSALS = {
  401: "Your session has ended.",
  404: "This account can no longer see this page.",
  409: "Someone else has signed in on this browser.",
};
const root = document.getElementById("live");
const regions = [...root.childNodes];
const isWall = document.body.classList.contains("wall");
// With `viewer`, the server sends this page nothing of another user who signs in later.
const url = `${root.dataset.url}?viewer=${root.dataset.viewer}${isWall ? "&wall" : ""}`;
const title = document.title;
const stream = new SharedStream(root.dataset, takeStreamed);

let frame = {};
let [madeAt, madeAtDate, polledAt, streamedAt, warnAt] = [0, 0, -Infinity, performance.now(), Infinity];
let [ended, polling, trouble] = [null, false, null];

// Only the server's clock is trusted. Of the browser's two, one can be set back and the other stops in sleep.
const silence = () => Math.max(performance.now() - madeAt, Date.now() - madeAtDate);
const now = () => frame.now + silence();
const isStreaming = () => performance.now() - streamedAt < LOST_AFTER - POLL_EVERY;

// A frame's `age` is how long it took to get here. One that was held up on the way must not pass for new.
function take(fresh, age) {
  [madeAt, madeAtDate] = [performance.now() - age, Date.now() - age];
  const changed = Object.entries(fresh).filter(([name, part]) => JSON.stringify(part) !== JSON.stringify(frame[name]));
  frame = { ...fresh };
  show(Object.fromEntries(changed));
  announce(frame.alerts ?? []);
  paint();
}

function takeStreamed(fresh) {
  streamedAt = fresh ? performance.now() : -Infinity;
  if (!fresh) poll();
  else if (!ended && fresh.now >= frame.now) take(fresh, Math.max(0, now() - fresh.now));
}

async function poll() {
  if (polling) return;
  [polling, polledAt] = [true, performance.now()];
  try {
    const response = await fetch(url, { signal: AbortSignal.timeout(LOST_AFTER) });
    if (response.status in REFUSALS) end(REFUSALS[response.status]);
    if (!response.ok) return;
    const fresh = await response.json();
    if (ended) await resume();
    else if (fresh.now < frame.now && silence() < POLL_EVERY) return; // the stream overtook this poll
    take(fresh, performance.now() - polledAt);
  } catch {
    // The silence raises the banner.
  } finally {
    polling = false;
  }
}

function end(reason) {
  if (ended === reason) return;
  ended = reason;
  stream.leave();
  root.replaceChildren(Object.assign(document.createElement("a"), { href: root.dataset.signIn, textContent: "Sign in" }));
  document.getElementById("news").replaceChildren();
  paint();
}

async function resume() {
  // Signing in changed the token that the header's "Sign out" needs.
  const response = await fetch(location.href, { redirect: "error", signal: AbortSignal.timeout(LOST_AFTER) });
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  document.querySelector(".top").replaceChildren(...page.querySelector(".top").childNodes);
  root.replaceChildren(...regions);
  ended = null;
  stream.join();
}

function tick() {
  stream.tick();
  const isWell = !ended && isStreaming() && silence() < POLL_EVERY * 1.5;
  if (performance.now() - polledAt > (isWell ? RENEW_EVERY : POLL_EVERY)) poll();
  paint();
  if (performance.now() > warnAt) {
    warnAt = Infinity;
    warn(trouble);
  }
}

function span(milliseconds) {
  const seconds = Math.max(0, Math.floor(milliseconds / 1000));
  if (seconds < 120) return `${seconds} s`;
  if (seconds < 7200) return `${Math.floor(seconds / 60)} min`;
  return seconds < 172_800 ? `${Math.floor(seconds / 3600)} h` : `${Math.floor(seconds / 86_400)} days`;
}

function problem() {
  if (ended) return [ended, "Nothing here is live. The page comes back by itself when you can see it again."];
  if (silence() > LOST_AFTER) return ["The connection is lost.", "Nothing here is live. Trying again."];
  if (now() <= frame.fresh_until) return null;
  if (frame.source === "signals") return ["No current signals are arriving.", "Follow your link: a Limit would not show here."];
  return frame.sampled_at
    ? ["The reserves feed is stale.", "The wind state may have changed."]
    : ["There is no reserves feed.", "The wind state is not known."];
}

function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

function paint() {
  const [banner, found, time] = [document.getElementById("trouble"), problem(), now() + (frame.drill?.offset ?? 0)];
  if ((found?.[0] ?? "") !== trouble) {
    if (!found) warnAt = Infinity;
    else if (trouble === "") warnAt = performance.now() + WARN_AFTER;
    trouble = found?.[0] ?? "";
    banner.hidden = !found;
    banner.replaceChildren(Object.assign(document.createElement("b"), { textContent: trouble }), ` ${found?.[1] ?? ""}`);
    document.body.classList.remove("connecting");
    document.body.classList.toggle("stale", Boolean(found));
  }
  document.title = `${frame.drill ? "DRILL · " : ""}${found ? "⚠ Not live" : frame.headline} · ${title}`;
  write(document.getElementById("link"), ended ? "" : `Updated ${span(silence())} ago${isStreaming() ? "" : ", by polling"}`);
  for (const element of root.querySelectorAll("time[data-age]")) {
    const [age, limit] = [time - Date.parse(element.dateTime), element.dataset.age * 1000];
    write(element, `${span(age)} ago`);
    element.classList.toggle("old", limit > 0 && age > limit);
  }
  for (const element of root.querySelectorAll("time[data-countdown]")) {
    const left = Math.max(0, Math.ceil((Date.parse(element.dateTime) - time) / 1000));
    // Not as 14:11, which would read as a time of day.
    write(element, left < 60 ? `${left} s` : `${Math.floor(left / 60)} min ${left % 60} s`);
  }
}

function keepAwake() {
  if (isWall && !document.hidden) navigator.wakeLock?.request("screen").catch(() => {});
}

// The first frame is as old as the request for the page, however long the scripts took to come.
const [{ requestStart }] = performance.getEntriesByType("navigation");
take(JSON.parse(document.getElementById("frame").textContent), performance.now() - requestStart);
setInterval(tick, 500);
// A hidden tab's timers may run once a minute, but a worker's keep time.
new Worker(new URL("./live-ticker.js", import.meta.url)).onmessage = () => document.hidden && tick();
document.addEventListener("visibilitychange", () => {
  tick();
  keepAwake();
});
document.addEventListener("freeze", () => stream.leave());
document.addEventListener("resume", () => ended || stream.join());
stream.join();
tick();
keepAwake();
