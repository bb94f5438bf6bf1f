// Puts a frame's parts on the page.

const CHART_SCRIPTS = [document.querySelector("meta[name=plotly]").content, new URL("./chart.js", import.meta.url)];
const chart = document.getElementById("live-chart");
const scripts = new Map();
let [figure, drawing] = [null, 0];

export function show(parts) {
  for (const [name, part] of Object.entries(parts)) {
    const region = name.startsWith("region-") && document.getElementById(name);
    if (region) {
      const template = document.createElement("template");
      template.innerHTML = part;
      patch(region, template.content);
    }
  }
  if (parts.figure) {
    figure = parts.figure;
    draw();
  }
}

async function draw() {
  if (!figure || !chart?.isConnected || document.hidden) return;
  // Plotly is large, so it is fetched only now, and nothing but the chart waits for it.
  const loaded = await Promise.all(CHART_SCRIPTS.map(load));
  if (loaded.every(Boolean)) drawLatest();
}

// Many frames may have waited for Plotly, and one drawing serves them all.
function drawLatest() {
  cancelAnimationFrame(drawing);
  drawing = requestAnimationFrame(() => drawFigure(chart, figure));
}

function load(src) {
  if (!scripts.has(src)) {
    const script = Object.assign(document.createElement("script"), { src });
    scripts.set(src, new Promise((settle) => {
      script.onload = () => settle(true);
      script.onerror = () => {
        script.remove();
        scripts.delete(src); // the next figure tries again
        settle(false);
      };
    }));
    document.head.append(script);
  }
  return scripts.get(src);
}

// Changes only what differs, so that focus, a text selection and a click in progress survive an update.
function patch(old, fresh) {
  const [before, after] = [[...old.childNodes], [...fresh.childNodes]];
  after.forEach((node, index) => {
    const existing = before[index];
    if (!existing) old.append(node);
    else if (existing.nodeName !== node.nodeName) existing.replaceWith(node);
    else if (node.nodeType !== Node.ELEMENT_NODE) {
      if (existing.nodeValue !== node.nodeValue) existing.nodeValue = node.nodeValue;
    } else {
      if (existing.open) node.setAttribute("open", ""); // what the viewer has unfolded stays so
      for (const { name } of [...existing.attributes]) if (!node.hasAttribute(name)) existing.removeAttribute(name);
      for (const { name, value } of node.attributes) if (existing.getAttribute(name) !== value) existing.setAttribute(name, value);
      patch(existing, node);
    }
  });
  before.slice(after.length).forEach((node) => node.remove());
}

matchMedia("(prefers-color-scheme: dark)").addEventListener("change", draw);
document.addEventListener("visibilitychange", draw);
