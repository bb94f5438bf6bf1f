// Keeps the chosen file while a page asks about it. A browser would empty the field on each answer.
"use strict";

document.addEventListener("submit", async (event) => {
  const form = event.target;
  const chosen = form.querySelector("input[type=file]");
  if (!form.matches("[data-keeps-file]") || !chosen.files.length) return;
  event.preventDefault();
  const body = new FormData(form, event.submitter);
  form.inert = true;
  try {
    const response = await fetch(form.action, { method: "POST", body });
    if (response.redirected) return location.assign(response.url);
    const fresh = new DOMParser().parseFromString(await response.text(), "text/html").querySelector("main");
    if (!response.ok) fresh.querySelector("input[type=file]")?.replaceWith(chosen);
    document.querySelector("main").replaceChildren(...fresh.childNodes);
    document.querySelector(".answers button")?.focus();
  } catch {
    form.submit(); // so that the browser says what went wrong
  }
});
