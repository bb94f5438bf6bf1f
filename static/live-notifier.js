// The service worker that shows live pages' notifications, and call-outs by Web Push. It handles no requests and stores nothing.

addEventListener("install", () => skipWaiting());

addEventListener("push", (event) => {
  const { id, subject, body, link } = event.data.json();
  // A repeat has the same tag, so it takes the place of the first and makes no second sound.
  event.waitUntil(registration.showNotification(subject, { body, tag: id, data: link, requireInteraction: true }));
});

addEventListener("notificationclick", (event) => {
  event.notification.close();
  event.waitUntil(bringUp(event.notification.data));
});

async function bringUp(url) {
  const tabs = await clients.matchAll({ type: "window", includeUncontrolled: true });
  const tab = tabs.find((each) => each.url === url);
  await (tab ? tab.focus() : clients.openWindow(url));
}
