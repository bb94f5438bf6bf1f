// Subscribing this browser to Web Push, and showing a message's result without a reload.

import { register } from "./notifier.js";

const form = document.querySelector("[data-push-key]");

form?.addEventListener("submit", async (event) => {
  event.preventDefault();
  const problem = document.getElementById("push-problem");
  try {
    form.elements.address.value = JSON.stringify(await subscribe(form.dataset.pushKey));
    form.submit();
  } catch (error) {
    problem.textContent = error instanceof DOMException ? `The browser could not reach its notification service: ${error.message}` : error.message;
    problem.hidden = false;
  }
});

async function subscribe(applicationServerKey) {
  if (!window.PushManager) throw new Error("This browser cannot take notifications here. On an iPhone, open Touchline from the Home Screen.");
  if (await Notification.requestPermission() !== "granted") throw new Error("Notifications are blocked. Allow them in the browser's settings for this site, and try again.");
  const { pushManager } = await register();
  const options = { userVisibleOnly: true, applicationServerKey };
  try {
    return await pushManager.subscribe(options);
  } catch (error) {
    if (error.name !== "InvalidStateError") throw error;
    await (await pushManager.getSubscription())?.unsubscribe(); // it was made under an earlier secret key
    return pushManager.subscribe(options);
  }
}

async function follow() {
  for (let wait = 500; document.querySelector("#record[data-pending]"); wait = Math.min(wait * 1.5, 10_000)) {
    await new Promise((wake) => setTimeout(wake, wait));
    const text = await fetch(location.href).then((answer) => answer.text(), () => null);
    if (text === null) continue;
    const fresh = new DOMParser().parseFromString(text, "text/html");
    if (!fresh.getElementById("record")) return; // the session has ended
    const focused = document.activeElement.id;
    for (const id of ["standing", "record"]) {
      const [shown, next] = [document, fresh].map((page) => page.getElementById(id));
      if (!shown.isEqualNode(next)) shown.replaceWith(next);
    }
    document.getElementById(focused)?.focus();
  }
}

follow();
