// A worker that keeps time for a live page while its tab is hidden.
setInterval(() => postMessage(null), 500);
