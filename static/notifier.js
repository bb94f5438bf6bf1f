// Registering the service worker that shows notifications.

// By its plain name, so that tabs from before and after an upgrade register the same worker.
const NOTIFIER = new URL("live-notifier.js", import.meta.url);

export async function register() {
  const registration = await navigator.serviceWorker.register(NOTIFIER);
  while (!registration.active) {
    const worker = registration.installing ?? registration.waiting;
    await new Promise((changed) => worker.addEventListener("statechange", changed, { once: true }));
  }
  return registration;
}
