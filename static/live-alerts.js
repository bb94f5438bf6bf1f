// One sound and one notification for each new order or state, for those who ask for them.

const [WANTED, SOUNDED] = ["touchline-alerts", "touchline-alerted"];
const button = document.getElementById("sound");
let known = null;
let audio = null;

export const wanted = () => localStorage.getItem(WANTED) === "on";

export function announce(alerts) {
  // What was already there when the page opened is on the screen, and is not news.
  const news = known ? alerts.filter(({ id }) => !known.has(id)) : [];
  known = new Set(alerts.map(({ id }) => id));
  if (!news.length) return;
  document.getElementById("news").textContent = news.map(({ text }) => text).join(". ");
  if (wanted()) oneTabAtATime(() => raise(news));
}

const oneTabAtATime = (work) => (navigator.locks ? navigator.locks.request(SOUNDED, work) : work());

function raise(news) {
  const sounded = JSON.parse(localStorage.getItem(SOUNDED) ?? "[]");
  const mine = news.filter(({ id }) => !sounded.includes(id));
  if (!mine.length) return;
  localStorage.setItem(SOUNDED, JSON.stringify([...sounded, ...mine.map(({ id }) => id)].slice(-500)));
  chime();
  if (window.Notification?.permission === "granted") {
    new Notification(mine[0].text, { body: mine.slice(1).map(({ text }) => text).join("\n"), tag: mine[0].id });
  }
}

export function chime() {
  if (audio?.state !== "running") return;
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
  audio ??= Object.assign(new AudioContext(), { onstatechange: label });
  return audio.resume();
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
addEventListener("storage", label);
if (wanted()) wake();
label();
