// All tours in their colours, or one of them with its numbered stops.
import { createMap, decodePolyline, fitPoints, textNode } from "../js/map.js";

export const TOUR_COLOURS = ["#0f766e", "#2563eb", "#be185d", "#b45309", "#7c3aed", "#0891b2", "#4d7c0f", "#9f1239"];
export const MOVES = {
  walk: { key: "On foot", dashArray: "1 6", color: "#14232b" },
  empty: { key: "Empty", dashArray: "6 6" },
  taxi: { key: "Taxi", dashArray: "10 5", color: "#ca8a04" },
};
const DOTS = { driver: "#0f766e", rider: "#f59e0b", stop: "#2563eb", unserved: "#dc2626" };

export class TourMap {
  constructor(element, data, onChoose) {
    this.data = data;
    this.lines = Object.fromEntries(Object.entries(data.polylines).map(([key, line]) => [key, decodePolyline(line)]));
    this.map = createMap(element, { renderer: L.canvas({ tolerance: 5, padding: 0.3 }) });
    this.all = L.featureGroup(data.tours.map((tour) => (
      this.drawn(tour, 2.5).bindTooltip(() => textNode(tour.title), { sticky: true }).on("click", () => onChoose(tour))
    ))).addTo(this.map);
    const most = Math.max(1, ...data.pins.map((pin) => pin.count ?? 0));
    this.pins = L.featureGroup(data.pins.map((pin) => this.marker(pin, most).on("click", () => onChoose(pin.tour)))).addTo(this.map);
    this.chosen = L.layerGroup().addTo(this.map);
    this.show(null);
  }

  drawn(tour, weight, more = {}) {
    return L.featureGroup(tour.legs.filter(([key]) => this.lines[key]).map(([key, move]) => (
      L.polyline(this.lines[key], { color: tour.colour, weight, ...MOVES[move], ...more })
    )));
  }

  marker({ point, style, label, count }, most) {
    const size = count === null ? 20 : Math.round(22 + 26 * Math.sqrt(count / most));
    const html = textNode(count ?? { lot: "P", depot: "D" }[style] ?? "");
    const marker = count === null && DOTS[style]
      ? L.circleMarker(point, { radius: this.data.pins.length > 300 ? 3 : 4.5, color: "#fff", weight: 1, fillColor: DOTS[style] })
      : L.marker(point, { keyboard: false, icon: L.divIcon({ className: `tour-pin pin-${style}${count === null ? "" : " counted"}`, html, iconSize: [size, size] }) });
    return marker.bindTooltip(() => textNode(label));
  }

  show(tour) {
    this.all.setStyle({ opacity: tour ? 0.1 : 0.65 });
    this.pins.setStyle({ opacity: tour ? 0.3 : 1, fillOpacity: tour ? 0.3 : 1 });
    this.chosen.clearLayers();
    const steps = (tour ? tour.steps : this.data.tours.flatMap((each) => each.steps)).filter((step) => step.point);
    fitPoints(this.map, [...steps, ...(tour ? [] : this.data.pins)].map((each) => each.point));
    if (!tour) return;
    this.drawn(tour, 9, { color: "#fff", dashArray: null, interactive: false }).addTo(this.chosen);
    this.drawn(tour, 5, { interactive: false }).addTo(this.chosen);
    for (const step of steps.filter((each) => each.number)) {
      const icon = L.divIcon({ className: "stop-pin inbound", html: textNode(step.number), iconSize: [22, 22] });
      L.marker(step.point, { icon, keyboard: false, zIndexOffset: 500 - step.number })
        .bindTooltip(textNode(`${step.time} ${step.text}`))
        .addTo(this.chosen);
    }
  }
}
