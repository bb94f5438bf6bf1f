// One stream for all of a user's live tabs, because a browser has only six HTTP/1.1 connections for a site.
//
// Each tab holds a shared lock named for its page, and queues for the stream's lock. The tab that has the stream's lock
// streams every page that is held, and passes whole frames to the others. A tab's locks go when it closes. This uses no
// SharedWorker, which Chrome on Android lacked until version 148.

const HOLDER_GONE_AFTER = 3000; // the holder speaks at each tick
const STREAM_DEAD_AFTER = 7000;

export class SharedStream {
  #page;
  #address;
  #name;
  #take;
  #channel;
  #watching = null; // aborting it gives up the page's lock
  #claim = null; // aborting it gives up the stream's lock, or the place in its queue
  #holds = false;
  #heardAt = 0; // from the holder
  #source = null;
  #pages = []; // those that the source streams
  #reopenAt = 0;
  #eventAt = 0;

  // `take` gets each of this page's frames, or null when the stream has stopped bringing them.
  constructor({ url, tabsUrl, viewer }, take) {
    [this.#page, this.#address, this.#take] = [url, `${tabsUrl}?viewer=${viewer}`, take];
    this.#name = `touchline-stream-${viewer}`;
    this.#channel = new BroadcastChannel(this.#name);
    this.#channel.onmessage = ({ data }) => this.#hear(data);
  }

  join() {
    if (this.#watching) return;
    const { signal } = (this.#watching = new AbortController());
    navigator.locks.request(`${this.#name} ${this.#page}`, { mode: "shared" }, () => aborted(signal));
    this.#seek({ steal: false });
  }

  leave() {
    this.#watching?.abort();
    this.#watching = null;
    this.#giveUp();
  }

  tick() {
    if (this.#holds) this.#keep();
    else if (this.#watching && performance.now() - this.#heardAt > HOLDER_GONE_AFTER) this.#seek({ steal: true });
  }

  #seek({ steal }) {
    this.#giveUp();
    this.#heardAt = performance.now();
    const { signal } = (this.#claim = new AbortController());
    const hold = () => {
      if (signal.aborted) return;
      [this.#holds, this.#pages, this.#reopenAt] = [true, [], 0];
      this.#keep();
      return aborted(signal);
    };
    // The request fails when this tab gives it up, or when another tab steals the lock.
    navigator.locks.request(this.#name, steal ? { steal } : { signal }, hold).catch(() => {
      if (!signal.aborted) this.#seek({ steal: false });
    });
  }

  #giveUp() {
    this.#claim?.abort();
    this.#holds = false;
    this.#close();
  }

  async #keep() {
    this.#tell({});
    const prefix = `${this.#name} `;
    const names = (await navigator.locks.query()).held.map(({ name }) => name).filter((name) => name.startsWith(prefix));
    const pages = [...new Set(names)].map((name) => name.slice(prefix.length)).sort();
    if (!this.#holds) return;
    if (this.#source && performance.now() - this.#eventAt > STREAM_DEAD_AFTER) this.#fail();
    if (pages.join(" ") !== this.#pages.join(" ") || performance.now() >= this.#reopenAt) this.#open(pages);
  }

  #open(pages) {
    this.#close();
    [this.#pages, this.#reopenAt, this.#eventAt] = [pages, Infinity, performance.now()];
    this.#source = new EventSource(`${this.#address}&${new URLSearchParams(pages.map((page) => ["page", page]))}`);
    this.#source.onerror = () => this.#fail();
    pages.forEach((page, place) => {
      const frame = {};
      this.#source.addEventListener(place, ({ data }) => {
        this.#eventAt = performance.now();
        const changed = JSON.parse(data);
        if (changed) this.#tell({ page, frame: Object.assign(frame, changed) });
        else this.#lose(page);
      });
    });
  }

  #close() {
    this.#source?.close();
    this.#source = null;
  }

  #fail() {
    this.#close();
    for (const page of this.#pages) this.#lose(page);
  }

  #lose(page) {
    // With jitter, so that a restarted server is not met by every viewer at once.
    this.#reopenAt = performance.now() + 3000 + Math.random() * 7000;
    this.#tell({ page, frame: null });
  }

  #tell(message) {
    this.#channel.postMessage(message);
    this.#hear(message);
  }

  #hear({ page, frame }) {
    this.#heardAt = performance.now();
    if (this.#watching && page === this.#page) this.#take(frame);
  }
}

function aborted(signal) {
  return signal.aborted || new Promise((done) => signal.addEventListener("abort", done));
}
