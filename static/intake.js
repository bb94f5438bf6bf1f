// Follows an upload while a worker has it, and shows the result when there is one.
"use strict";

async function follow() {
  try {
    const response = await fetch(location.href);
    const fresh = new DOMParser().parseFromString(await response.text(), "text/html").getElementById("upload");
    if (fresh) document.getElementById("upload").replaceChildren(...fresh.children);
    else if (response.status < 500) return location.replace(location.href);
  } catch {
    // The portal may be restarting, and the next try will tell.
  }
  setTimeout(follow, 700);
}

if (document.getElementById("upload")) setTimeout(follow, 400);
