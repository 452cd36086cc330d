// Homes, the flow of cars along each street, and one person's two routes.
import { createMap, fitPoints, textNode } from "../js/map.js";
import { colours } from "./colours.js";
import { visitsOf } from "./model.js";

// A street is drawn wider once this many cars use it.
const FLOW_STEPS = [1, 3, 8, 20, 50, 120];
const CLICK_REACH_PIXELS = 12;

/** Each stretch of street once, however many cars share it: that keeps 2,000 commuters smooth. */
function flowLayer(routes) {
  const keyOf = (from, to) => (from[0] < to[0] ? `${from}|${to}` : `${to}|${from}`);
  const stretches = routes.map(({ points }) => points.slice(1).map((to, index) => keyOf(points[index], to)));
  const cars = new Map();
  stretches.flat().forEach((key) => cars.set(key, (cars.get(key) ?? 0) + 1));
  const lines = FLOW_STEPS.map(() => []);
  routes.forEach(({ points }, number) => {
    let line = null, lineStep = -1;
    stretches[number].forEach((key, index) => {
      const step = FLOW_STEPS.findLastIndex((least) => cars.get(key) >= least);
      cars.delete(key);
      if (step >= 0 && step !== lineStep) lines[step].push((line = [points[index]]));
      if (step >= 0) line.push(points[index + 1]);
      lineStep = step;
    });
  });
  return L.featureGroup(lines.map((group, step) => (
    L.polyline(group, { color: colours.brand, weight: 1.2 + 0.75 * step, interactive: false })
  )));
}

function walkLayer(routes, weight) {
  const lines = routes.flatMap((route) => route.stops.filter((stop) => stop.walk).map((stop) => stop.walk.points));
  return L.polyline(lines, { color: "#14232b", weight, dashArray: `1 ${1.6 * weight}`, interactive: false });
}

export class RouteMap {
  constructor(element, plan, onChoose) {
    this.plan = plan;
    this.map = createMap(element, { renderer: L.canvas({ tolerance: 5, padding: 0.3 }) });
    this.flows = {};
    this.chosen = L.layerGroup().addTo(this.map);
    const placed = plan.people.filter((person) => person.point);
    const rank = (person) => ["rider", "driver", "unserved"].indexOf(person.status);
    this.homes = L.featureGroup(placed.toSorted((a, b) => rank(a) - rank(b)).map((person) => (
      L.circleMarker(person.point, { color: "#fff", weight: 0.8, fillColor: colours[person.status], bubblingMouseEvents: false })
        .bindTooltip(() => textNode(person.status === "driver" ? `${person.name}'s car` : person.name))
        .on("click", () => onChoose(person))
    )));
    this.everything = placed.map((person) => person.point);
    this.map.on("click", (event) => onChoose(this.driverNear(event.latlng)));
    this.map.on("zoomend", () => this.sizeHomes());
    fitPoints(this.map, this.everything);
    this.sizeHomes();
    this.homes.addTo(this.map);
    this.showDirection("inbound");
  }

  sizeHomes() {
    const radius = Math.max(2.4, Math.min(7, this.map.getZoom() - 9.2));
    this.homes.eachLayer((home) => home.setRadius(radius));
  }

  showDirection(direction) {
    this.flows[this.direction]?.remove();
    this.direction = direction;
    const routes = this.plan.routes.filter((route) => route.direction === direction);
    this.flows[direction] ??= flowLayer(routes).addLayer(walkLayer(routes, 2.2));
    this.flows[direction].addTo(this.map).bringToBack();
    this.draw();
  }

  /** Show one person's day, or with no one, the whole plan. */
  show(person) {
    const before = this.person;
    this.person = person;
    this.draw();
    if (!person) return before && fitPoints(this.map, this.everything);
    const points = Object.values(person.routes).flatMap((route) => route.points);
    return fitPoints(this.map, person.point ? [person.point, ...points] : points, 15.5);
  }

  draw() {
    const faded = Boolean(this.person);
    this.flows[this.direction].setStyle({ opacity: faded ? 0.12 : 0.62 });
    this.homes.setStyle({ opacity: faded ? 0.3 : 1, fillOpacity: faded ? 0.3 : 1 });
    this.chosen.clearLayers();
    if (!this.person) return;
    const { inbound, outbound } = this.person.routes;
    const line = (route, style) => route && L.polyline(route.points, { interactive: false, ...style }).addTo(this.chosen);
    [inbound, outbound].forEach((route) => line(route, { color: "#fff", weight: 9 }));
    line(inbound, { color: colours.inbound, weight: 6 });
    line(outbound, { color: colours.outbound, weight: 3.5, dashArray: "7 7" });
    walkLayer([inbound, outbound].filter(Boolean), 4).addTo(this.chosen);
    [inbound, outbound].filter(Boolean).forEach((route) => this.pinStops(route));
    if (!inbound && !outbound && this.person.point) {
      L.circleMarker(this.person.point, { radius: 9, color: "#fff", fillColor: colours.unserved, fillOpacity: 1 }).addTo(this.chosen);
    }
  }

  /** The two legs' pins stand side by side, since both often call at one place. */
  pinStops(route) {
    const iconAnchor = [route.direction === "inbound" ? 20 : 2, 11];
    for (const { point, number, stops } of visitsOf(route).filter((visit) => visit.point)) {
      const icon = L.divIcon({ className: `stop-pin ${route.direction}`, html: textNode(number), iconSize: [22, 22], iconAnchor });
      L.marker(point, { icon, keyboard: false, zIndexOffset: 500 })
        .bindTooltip(textNode(`${this.plan.clock(stops[0].time)} ${stops.map((stop) => stop.person.name).join(", ")}`))
        .addTo(this.chosen);
    }
  }

  /** The driver of the route nearest to a click, or whoever is already shown if none is near. */
  driverNear(latlng) {
    const project = (point) => this.map.project(point);
    const click = project(latlng);
    let nearest = this.person, least = CLICK_REACH_PIXELS;
    for (const route of this.plan.routes.filter((each) => each.direction === this.direction)) {
      const pixels = route.points.map(project);
      for (let index = 1; index < pixels.length; index++) {
        const distance = L.LineUtil.pointToSegmentDistance(click, pixels[index - 1], pixels[index]);
        if (distance < least) [nearest, least] = [route.driver, distance];
      }
    }
    return nearest;
  }
}
