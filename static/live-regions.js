// Puts a frame's parts on the page.

const chart = document.getElementById("live-chart");
let figure = null;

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

function draw() {
  if (figure && chart?.isConnected && !document.hidden) drawFigure(chart, figure);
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
      for (const { name } of [...existing.attributes]) if (!node.hasAttribute(name)) existing.removeAttribute(name);
      for (const { name, value } of node.attributes) if (existing.getAttribute(name) !== value) existing.setAttribute(name, value);
      patch(existing, node);
    }
  });
  before.slice(after.length).forEach((node) => node.remove());
}

matchMedia("(prefers-color-scheme: dark)").addEventListener("change", draw);
document.addEventListener("visibilitychange", draw);
