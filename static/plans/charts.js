// Arrivals and parking through the day, before and after.
import { colours } from "./colours.js";

const ALONE = { name: "Driving alone", colour: "#9aa9b1", fill: "#9aa9b140" };
const SHARED = { name: "With this plan", colour: colours.brand, fill: `${colours.brand}55` };

/** Plotly is large, so it loads only once the map is up. */
function loadScript(src) {
  return new Promise((onload, onerror) => {
    document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror }));
  });
}

function draw(id, series, hoursOnTheDial, shape) {
  // Any date will do: it makes Plotly choose round clock times for its ticks.
  const x = series.times.map((seconds) => new Date(Date.UTC(2000, 0, 1, 0, 0, seconds)).toISOString().slice(0, 19));
  const traces = [[series.alone, ALONE], [series.shared, SHARED]].map(([y, look]) => (
    { x, y, name: look.name, hovertemplate: "Cars: %{y:,}", ...shape(look) }
  ));
  const clock = hoursOnTheDial === 24 ? "%H:%M" : "%-I:%M %p";
  const layout = {
    barmode: "overlay",
    bargap: 0.15,
    font: { family: getComputedStyle(document.body).fontFamily, color: colours.muted, size: 12 },
    hovermode: "x unified",
    legend: { orientation: "h", x: 1, xanchor: "right", y: 1, yanchor: "bottom" },
    margin: { l: 42, r: 12, t: 30, b: 28 },
    xaxis: { tickformat: clock, hoverformat: clock, fixedrange: true, showgrid: false, tickangle: 0 },
    yaxis: { fixedrange: true, gridcolor: colours.line, rangemode: "tozero", zerolinecolor: colours.line },
  };
  return Plotly.newPlot(id, traces, layout, { displayModeBar: false, responsive: true });
}

export async function drawCharts(data, plotlyUrl) {
  await loadScript(plotlyUrl);
  draw("arrivals-chart", data.charts.arrivals, data.clock, (look) => (
    { type: "bar", marker: { color: look.colour, opacity: look === ALONE ? 0.55 : 1 } }
  ));
  draw("parking-chart", data.charts.parked, data.clock, (look) => (
    { type: "scatter", mode: "lines", fill: "tozeroy", fillcolor: look.fill, line: { color: look.colour, width: 2 } }
  ));
}
