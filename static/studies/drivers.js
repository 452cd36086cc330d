// The people with no seat, and the drivers who would take them.
import { createMap, fitPoints, textNode } from "../js/map.js";
import { colours } from "../plans/colours.js";

const { unserved, drivers } = JSON.parse(document.getElementById("wanted").textContent);
const map = createMap(document.getElementById("map"), { scrollWheelZoom: false });
const dot = (point, fillColor) => L.circleMarker(point, { radius: 6, color: "#fff", weight: 1.5, fillColor, fillOpacity: 1 }).addTo(map);

unserved.forEach((point) => dot(point, colours.unserved));
drivers.forEach(([home, riders], index) => {
  if (home) {
    riders.forEach((rider) => L.polyline([home, rider], { color: colours.driver, weight: 2, dashArray: "4 5" }).addTo(map));
    const icon = L.divIcon({ className: "tour-pin pin-driver counted", html: textNode(index + 1), iconSize: [26, 26], iconAnchor: [13, 32] });
    L.marker(home, { icon, keyboard: false }).bindTooltip(`Would serve ${riders.length}`).addTo(map);
  }
  riders.forEach((rider) => dot(rider, colours.rider));
});
fitPoints(map, unserved, 13);
