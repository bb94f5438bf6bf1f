// Keeps the banner of standing orders current on a page that is not live, and says so when it cannot.

const POLL_EVERY = 20_000;
const GIVE_UP_AFTER = 7000;
const REFUSALS = [401, 409]; // the session has ended, or is now someone else's
const place = document.getElementById("standing-orders");
let shown = null;

async function check() {
  if (document.hidden) return;
  try {
    const response = await fetch(place.dataset.url, { signal: AbortSignal.timeout(GIVE_UP_AFTER) });
    const { banner } = REFUSALS.includes(response.status) ? { banner: "" } : await response.json();
    if (banner === undefined) throw new Error(response.statusText);
    if (banner !== shown) place.innerHTML = shown = banner;
    place.classList.remove("stale");
  } catch {
    place.classList.add("stale");
  }
}

setInterval(check, POLL_EVERY);
document.addEventListener("visibilitychange", check);
