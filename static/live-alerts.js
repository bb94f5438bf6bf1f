// One sound and one notification for each new order or state, for those who ask for them.

import { register } from "./notifier.js";

const WANTED = "touchline-alerts";
const ALERT_LASTS = 900_000; // longer than the server keeps an alert in its frames
const TROUBLE_LASTS = 10_000; // long enough for every tab to notice the same trouble
const button = document.getElementById("sound");
const name = `touchline-alerts-${document.getElementById("live").dataset.viewer}`;
const otherTabs = new BroadcastChannel(name);
let known = null;
let audio = null;
let registered = null;
let frozen = false;

export const wanted = () => localStorage.getItem(WANTED) === "on";

export function announce(alerts) {
  // What was already there when the page opened is on the screen, and is not news.
  known ??= new Set(alerts.map(({ id }) => id));
  const news = alerts.filter(({ id }) => !known.has(id));
  if (!news.length) return;
  for (const { id } of news) known.add(id);
  document.getElementById("news").textContent = news.map(({ text }) => text).join(". ");
  otherTabs.postMessage(news); // the one tab that can sound may be on a page that lacks these alerts
  raise(news);
}

export function warn(trouble) {
  if (wanted()) sound([{ id: trouble }], TROUBLE_LASTS);
}

// A frozen tab still gets messages. It must claim no alert, because it could not act on its claim.
otherTabs.onmessage = ({ data }) => frozen || raise(data);
for (const change of ["freeze", "resume"]) document.addEventListener(change, () => { frozen = change === "freeze"; });

function raise(news) {
  if (!wanted()) return;
  sound(news, ALERT_LASTS);
  notify(news);
}

async function sound(news, lasts) {
  if (audio?.state === "running" && (await claim("sounded", news, lasts)).length) chime();
}

async function notify(news) {
  if (window.Notification?.permission !== "granted") return;
  const registration = await notifier();
  const [first, ...rest] = await claim("notified", news, ALERT_LASTS);
  if (!first) return;
  const body = rest.map(({ text }) => text).join("\n");
  await registration.showNotification(first.text, { body, tag: first.id, data: location.href });
}

// Returns the alerts for which no tab has done this deed. A held lock is the mark, because every tab sees a lock at
// once, which is not so of localStorage.
function claim(deed, news, lasts) {
  const mark = ({ id }) => new Promise((answer) => {
    navigator.locks.request(`${name} ${deed} ${id}`, { ifAvailable: true }, (lock) => {
      answer(Boolean(lock));
      return lock && new Promise((release) => setTimeout(release, lasts));
    });
  });
  const markAll = async () => {
    const won = await Promise.all(news.map(mark));
    return news.filter((_, index) => won[index]);
  };
  // Tabs take turns, so that alerts that came together stay together. A tab that is stuck is not waited for.
  return navigator.locks.request(name, { signal: AbortSignal.timeout(500) }, markAll).catch(markAll);
}

// Chrome on Android shows notifications only through a service worker.
function notifier() {
  registered ??= register().catch((error) => {
    registered = null; // the next alert tries again
    throw error;
  });
  return registered;
}

function chime() {
  [880, 660, 880].forEach((frequency, index) => {
    const [tone, volume] = [new OscillatorNode(audio, { frequency }), new GainNode(audio, { gain: 0.2 })];
    tone.connect(volume).connect(audio.destination);
    tone.start(audio.currentTime + index * 0.22);
    tone.stop(audio.currentTime + index * 0.22 + 0.16);
  });
}

function label() {
  // A browser stays silent after a reload until someone touches the page, and the operator must know that.
  const silent = wanted() && audio?.state !== "running";
  button.setAttribute("aria-pressed", wanted());
  button.textContent = silent ? "Click to allow sound" : `Sound and notifications: ${wanted() ? "on" : "off"}`;
  button.classList.toggle("caution", silent);
}

function wake() {
  notifier(); // now, so that no alert waits for it
  audio ??= Object.assign(new AudioContext(), { onstatechange: label });
  return audio.resume();
}

// The switch is the browser's, so another tab may have moved it.
function follow() {
  if (wanted()) wake();
  label();
}

button.addEventListener("click", async () => {
  const on = !wanted() || button.classList.contains("caution");
  localStorage.setItem(WANTED, on ? "on" : "off");
  label();
  if (on) {
    window.Notification?.requestPermission();
    await wake();
    chime();
  }
});
document.addEventListener("click", () => wanted() && wake());
addEventListener("storage", follow);
follow();
