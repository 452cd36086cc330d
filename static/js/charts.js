// Draws each chart and timeline of ctspweb/ui/exhibits.py that the page holds.
const COLOURS = {
  brand: "#0f766e", amber: "#f59e0b", blue: "#2563eb", pink: "#be185d", purple: "#7c3aed",
  mint: "#5fc4b8", brown: "#92400e", red: "#dc2626", grey: "#9aa9b1", pale: "#e3e9eb",
};
const [MUTED, GRID] = ["#55656e", "#dfe5e8"];
const TIMELINE_ROW_PIXELS = 22;

/** Plotly reads some HTML in its labels, and users' names must stay text. */
const plain = (text) => String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll("%{", "%&#123;");
// Any date will do: it makes Plotly choose round clock times for its ticks.
const onADate = (seconds) => new Date(Date.UTC(2000, 0, 1, 0, 0, seconds)).toISOString().slice(0, 19);

function traces(chart) {
  const x = chart.x.map({ clock: onADate, names: plain }[chart.x_axis] ?? ((value) => value));
  return chart.series.map(({ name, values, colour, low, high }, index) => {
    const color = COLOURS[colour] ?? Object.values(COLOURS)[index % 8];
    const looks = {
      lines: { type: "scatter", mode: x.length > 40 ? "lines" : "lines+markers", line: { color, width: 2.5 } },
      areas: { type: "scatter", mode: "lines", fill: "tozeroy", fillcolor: `${color}44`, line: { color, width: 2 } },
    };
    const spread = low.length && {
      error_y: { array: high.map((top, at) => top - values[at]), arrayminus: low.map((bottom, at) => values[at] - bottom), color: MUTED, thickness: 1.2 },
    };
    const hovertemplate = `%{y:,.4~r} ${plain(chart.unit)}`;
    return { x, y: values, name: plain(name), hovertemplate, ...(looks[chart.shape] ?? { type: "bar", marker: { color } }), ...spread };
  });
}

function axes(chart, clock) {
  const scale = { names: { type: "category" }, clock: { tickformat: clock, hoverformat: clock, tickangle: 0 }, dates: { type: "date", tickformat: "%b %-d" } };
  return {
    barmode: chart.shape === "stacked" ? "relative" : "group",
    hovermode: "x unified",
    showlegend: chart.series.length > 1,
    xaxis: { ...scale[chart.x_axis], title: { text: plain(chart.x_title) }, showgrid: false },
    yaxis: { title: { text: plain(chart.unit) }, gridcolor: GRID, rangemode: "tozero", zerolinecolor: GRID },
  };
}

function timelineTraces({ spans, states }) {
  return Object.entries(states).map(([state, colour]) => {
    const own = spans.filter((span) => span.state === state);
    return {
      type: "bar", orientation: "h", width: 0.7, name: plain(state), marker: { color: COLOURS[colour], line: { width: 0 } }, hoverinfo: "text",
      y: own.map((span) => span.row), base: own.map((span) => onADate(span.start)), x: own.map((span) => 1000 * (span.end - span.start)),
      hovertext: own.map((span) => plain(span.text || state)),
    };
  });
}

function timelineAxes({ rows }, clock) {
  return {
    barmode: "overlay", bargap: 0.3, showlegend: true, height: 90 + TIMELINE_ROW_PIXELS * Math.max(rows.length, 3),
    // A long timeline scrolls, so its clock goes on top, and the legend above that.
    ...(rows.length > 20 && { margin: { l: 12, r: 12, t: 56, b: 12 }, legend: { orientation: "h", x: 1, xanchor: "right", yref: "container", y: 1, yanchor: "top" } }),
    xaxis: { type: "date", tickformat: clock, tickangle: 0, gridcolor: GRID, showgrid: true, side: rows.length > 20 ? "top" : "bottom" },
    yaxis: { tickvals: rows.map((_, row) => row), ticktext: rows.map(plain), range: [rows.length - 0.4, -0.6], zeroline: false, showgrid: false },
  };
}

for (const element of document.querySelectorAll(".exhibit-chart")) {
  const chart = JSON.parse(element.firstElementChild.textContent);
  const clock = element.dataset.clock === "24" ? "%H:%M" : "%-I:%M %p";
  const isTimeline = chart.shape === "timeline";
  const layout = {
    font: { family: getComputedStyle(document.body).fontFamily, color: MUTED, size: 12 },
    legend: { orientation: "h", x: 1, xanchor: "right", y: 1, yanchor: "bottom", traceorder: "normal" },
    margin: { l: 12, r: 12, t: 30, b: 12 },
    height: 270,
    ...(isTimeline ? timelineAxes : axes)(chart, clock),
  };
  [layout.xaxis, layout.yaxis].forEach((axis) => Object.assign(axis, { fixedrange: true, automargin: true, ticklabelstandoff: 4 }));
  const canvas = element.appendChild(document.createElement("div"));
  canvas.style.height = `${layout.height}px`;
  Plotly.newPlot(canvas, (isTimeline ? timelineTraces : traces)(chart), layout, { displayModeBar: false, responsive: true });
}
