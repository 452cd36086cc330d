// The places of a list's rows.
import { createMap, fitPoints, textNode } from "./map.js";

const pins = JSON.parse(document.getElementById("pins").textContent);
const map = createMap(document.getElementById("map"), { scrollWheelZoom: false });
for (const [lat, lon, label] of pins) {
  L.circleMarker([lat, lon], { radius: 7, color: "#fff", weight: 2, fillColor: "#b45309", fillOpacity: 1 }).bindTooltip(textNode(label)).addTo(map);
}
fitPoints(map, pins.map((pin) => pin.slice(0, 2)), 14);
