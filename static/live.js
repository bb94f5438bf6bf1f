// Keeps a live page current, and says so at once when it is not. The browser decides that, as the server may be gone.
import { announce, chime, wanted } from "./live-alerts.js";
import { show } from "./live-regions.js";

const LOST_AFTER = 7000; // the server sends a frame at least every three seconds
const POLL_EVERY = 2500;
const RENEW_EVERY = 600_000;
const root = document.getElementById("live");
const url = root.dataset.url + (document.body.classList.contains("wall") ? "?wall" : "");
const title = document.title;

const frame = {};
let [heardAt, heardAtDate, polledAt, streamAt] = [0, 0, -Infinity, 0];
let [stream, ended, polling, trouble] = [null, null, false, null];

// Only the server's clock is trusted. Of the browser's two, one can be set back and the other stops in sleep.
const silence = () => Math.max(performance.now() - heardAt, Date.now() - heardAtDate);
const now = () => frame.now + silence();

function take(parts) {
  if (ended || parts.now < frame.now - 1 && silence() < POLL_EVERY) return; // a slow poll, overtaken by the stream
  [heardAt, heardAtDate] = [performance.now(), Date.now()];
  Object.assign(frame, parts);
  show(parts);
  if (parts.alerts) announce(parts.alerts);
  paint();
}

function open() {
  stream = Object.assign(new EventSource(root.dataset.url), { openedAt: performance.now() });
  stream.onmessage = ({ data }) => take(JSON.parse(data));
  stream.onerror = () => {
    close();
    poll();
  };
}

function close() {
  stream?.close();
  stream = null;
  // With jitter, so that a restarted server is not met by every viewer at once.
  streamAt = performance.now() + 3000 + Math.random() * 7000;
}

async function poll() {
  if (polling) return;
  [polling, polledAt] = [true, performance.now()];
  try {
    const response = await fetch(url, { signal: AbortSignal.timeout(LOST_AFTER) });
    if (response.ok) take(await response.json());
    else if ([401, 404].includes(response.status)) end(response.status);
  } catch {
    // The silence raises the banner.
  } finally {
    polling = false;
  }
}

function end(status) {
  ended = status === 401 ? "Your session has ended." : "This account can no longer see this page.";
  close();
  root.replaceChildren(Object.assign(document.createElement("a"), { href: root.dataset.signIn, textContent: "Sign in" }));
  paint();
}

function connect() {
  if (ended) return;
  const time = performance.now();
  // A browser has six connections for a site, so a hidden tab gives its stream up unless it is to sound alerts.
  const streams = !document.hidden || wanted();
  if (stream && (!streams || Math.min(silence(), time - stream.openedAt) > LOST_AFTER - POLL_EVERY)) close();
  if (!stream && streams && time >= streamAt) open();
  if (time - polledAt > (stream && silence() < POLL_EVERY * 1.5 ? RENEW_EVERY : POLL_EVERY)) poll();
}

function span(milliseconds) {
  const seconds = Math.max(0, Math.floor(milliseconds / 1000));
  if (seconds < 120) return `${seconds} s`;
  if (seconds < 7200) return `${Math.floor(seconds / 60)} min`;
  return seconds < 172_800 ? `${Math.floor(seconds / 3600)} h` : `${Math.floor(seconds / 86_400)} days`;
}

function problem() {
  if (ended) return [ended, "Nothing here is live."];
  if (silence() > LOST_AFTER) return ["The connection is lost.", "Nothing here is live. Trying again."];
  if (now() <= frame.fresh_until) return null;
  return frame.sampled_at
    ? ["The reserves feed is stale.", "The wind state may have changed."]
    : ["There is no reserves feed.", "The wind state is not known."];
}

function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

function paint() {
  const [banner, found, time] = [document.getElementById("trouble"), problem(), now()];
  if ((found?.[0] ?? "") !== trouble) {
    if (found && trouble === "" && wanted()) chime();
    trouble = found?.[0] ?? "";
    banner.hidden = !found;
    banner.replaceChildren(Object.assign(document.createElement("b"), { textContent: trouble }), ` ${found?.[1] ?? ""}`);
    document.body.classList.toggle("stale", Boolean(found));
  }
  document.title = `${found ? "⚠ Not live" : frame.headline} · ${title}`;
  write(document.getElementById("link"), ended ? "" : `Updated ${span(silence())} ago${stream ? "" : ", by polling"}`);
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

take(JSON.parse(document.getElementById("frame").textContent));
connect();
setInterval(() => {
  connect();
  paint();
}, 500);
document.addEventListener("visibilitychange", () => {
  streamAt = 0;
  connect();
  paint();
  keepAwake();
});

function keepAwake() {
  if (url.endsWith("?wall") && !document.hidden) navigator.wakeLock?.request("screen").catch(() => {});
}
keepAwake();
