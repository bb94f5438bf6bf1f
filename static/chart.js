// Draws a figure that the server built, in the colours of the current theme.
"use strict";

function drawFigure(chart, figure) {
  const { data, layout } = structuredClone(figure);
  const style = getComputedStyle(chart);
  const colour = (name) => style.getPropertyValue(`--${name}`).trim();
  const size = chart.closest(".wall") ? parseFloat(style.fontSize) : 12;
  for (const trace of data.filter((each) => each.meta)) {
    const own = colour(`chart-${trace.meta}`);
    if (trace.fill) trace.fillcolor = own;
    if (trace.line) trace.line.color = own;
    if (trace.marker) Object.assign(trace.marker, { color: own, line: { width: trace.type === "bar" ? 0 : 2, color: colour("card") } });
  }
  for (const shape of layout.shapes ?? []) {
    shape.fillcolor = colour(`chart-${shape.legendgroup}`);
    shape.line.color = shape.type === "line" ? shape.fillcolor : colour("card");
  }
  Object.assign(layout, {
    paper_bgcolor: colour("card"),
    plot_bgcolor: colour("card"),
    font: { family: style.fontFamily, size, color: colour("quiet") },
    hoverlabel: { bgcolor: colour("card"), bordercolor: colour("control"), font: { color: colour("text") }, align: "left" },
  });
  layout.xaxis = { hoverformat: " ", ...layout.xaxis, linecolor: colour("control"), tickcolor: colour("control") };
  if (size > 12) enlarge(data, layout, size / 12);
  layout.yaxis.gridcolor = colour("chart-grid");
  return Plotly.react(chart, data, layout, { responsive: true, displayModeBar: false, showTips: false });
}

// A wall display's chart has larger words, so it needs wider margins, thicker lines and fewer labels.
function enlarge(data, layout, scale) {
  for (const trace of data.filter((each) => each.line)) trace.line.width *= scale / 1.5;
  for (const axis of [layout.xaxis, layout.yaxis]) axis.automargin = true;
  for (const shape of layout.shapes ?? []) shape.showlegend = false;
  layout.xaxis.title = null;
  layout.yaxis.nticks = 4;
}

// A page with one fixed figure. Clicking a point leads to its row.
if (document.getElementById("figure")) {
  const chart = document.getElementById("chart");
  const draw = () => drawFigure(chart, JSON.parse(document.getElementById("figure").textContent));
  draw().then(() => {
    // A double click, which zooms out, begins with a click, so wait to see which this is.
    let pending;
    chart.on("plotly_click", ({ points }) => {
      clearTimeout(pending);
      if (points[0].customdata) pending = setTimeout(() => { location.hash = `m${points[0].customdata}`; }, 350);
    });
    chart.on("plotly_doubleclick", () => setTimeout(() => clearTimeout(pending)));
  });
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", draw);
  addEventListener("beforeprint", () => Plotly.relayout(chart, { width: 700 }));
  addEventListener("afterprint", () => Plotly.relayout(chart, { width: null }));
}
