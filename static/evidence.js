// Keeps a page's one [data-live] part current: while it is [data-waiting], and after a download that changes it.
"use strict";

async function refresh() {
  const shown = document.querySelector("[data-live]");
  try {
    const response = await fetch(location.href);
    const fresh = new DOMParser().parseFromString(await response.text(), "text/html").getElementById(shown.id);
    if (!fresh && response.status < 500) return location.reload(); // signed out, or no longer allowed
    if (fresh && !fresh.isEqualNode(shown)) shown.replaceWith(fresh);
  } catch {
    // The portal may be restarting, and the next try will tell.
  }
  watch();
}

function watch() {
  if (document.querySelector("[data-live][data-waiting]")) setTimeout(refresh, 1000);
}

document.querySelector("[data-download]")?.addEventListener("click", () => {
  for (const delay of [1500, 6000]) setTimeout(refresh, delay);
});
watch();
