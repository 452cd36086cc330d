// The report's map, which knows only counts by square, and its print button.
import { createMap, fitPoints, textNode } from "../js/map.js";

const SMALLEST_LABELLED_PIXELS = 20;
const squares = JSON.parse(document.getElementById("squares").textContent);
const still = { zoomControl: false, dragging: false, scrollWheelZoom: false, doubleClickZoom: false, touchZoom: false, keyboard: false };
const map = createMap(document.getElementById("map"), still);
const most = Math.max(...squares.map((square) => square[4]));

fitPoints(map, squares.flatMap(([south, west, north, east]) => [[south, west], [north, east]]), 13);
for (const [south, west, north, east, count] of squares) {
  const bounds = L.latLngBounds([south, west], [north, east]);
  L.rectangle(bounds, { color: "#fff", weight: 1, fillColor: "#0f9d8f", fillOpacity: 0.15 + 0.6 * count / most }).bindTooltip(`${count} people`).addTo(map);
  if (map.project([south, east]).x - map.project([south, west]).x >= SMALLEST_LABELLED_PIXELS) {
    const icon = L.divIcon({ className: "area-count", html: textNode(count), iconSize: [30, 14] });
    L.marker(bounds.getCenter(), { icon, interactive: false, keyboard: false }).addTo(map);
  }
}
document.getElementById("print").addEventListener("click", () => window.print());
