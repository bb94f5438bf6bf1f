// Moves through a past hour. Each position is drawn by the server, from what was known at that instant.
import { show } from "./live-regions.js";

const SECONDS_A_STEP = 20;
const [position, play, trouble] = ["position", "play", "trouble"].map((id) => document.getElementById(id));
const clock = new Intl.DateTimeFormat("en-US", {
  timeZone: "America/Los_Angeles", hourCycle: "h23", hour: "2-digit", minute: "2-digit", second: "2-digit", timeZoneName: "short",
});
let [drawn, busy, playing] = [position.defaultValue, false, null];

async function follow() {
  if (busy || drawn === position.value) return;
  busy = true;
  const second = position.value;
  const at = new Date(Number(position.dataset.hour) + second * 1000);
  const query = `?${new URLSearchParams({ at: at.toISOString(), simulated: position.dataset.simulated })}`;
  try {
    const parts = await (await fetch(`${query}&frame`)).json();
    show(parts);
    document.body.classList.toggle("stale", parts.stale);
    document.getElementById("shown").textContent = position.ariaValueText = clock.format(at);
    if (!playing) history.replaceState(null, "", query);
    trouble.hidden = true;
  } catch {
    Object.assign(trouble, { hidden: false, textContent: "That time could not be fetched. Reload the page." });
    pause();
  }
  [drawn, busy] = [second, false];
  follow();
}

function pause() {
  clearInterval(playing);
  playing = null;
  play.textContent = "Play";
}

play.addEventListener("click", () => {
  if (playing) return pause();
  if (position.value === position.max) position.value = 0;
  play.textContent = "Pause";
  playing = setInterval(() => {
    position.value = Number(position.value) + SECONDS_A_STEP;
    if (position.value === position.max) pause();
    follow();
  }, 400);
});
position.addEventListener("input", follow);
show(JSON.parse(document.getElementById("frame").textContent));
follow();
