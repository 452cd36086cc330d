// Beside the map: the list of cars, the people who match a search, or one person's day.
import { folded, make } from "../js/text.js";
import { DIRECTIONS, visitsOf } from "./model.js";

const ROWS_AT_ONCE = 60;
const LEG_TITLES = { inbound: "To work", outbound: "Home again" };

const count = (number, one, many) => `${number.toLocaleString("en")} ${number === 1 ? one : many}`;

export class Panel {
  constructor(element, plan, onChoose) {
    Object.assign(this, { element, plan, onChoose, direction: "inbound", query: "" });
  }

  matches() {
    const words = folded(this.query).split(/\s+/).filter(Boolean);
    return this.plan.people.filter((person) => {
      person.searchText ??= folded(`${person.name} ${person.id}`);
      return words.every((word) => person.searchText.includes(word));
    });
  }

  showList(rows = ROWS_AT_ONCE) {
    const searching = Boolean(this.query.trim());
    const people = searching ? this.matches() : this.plan.routes
      .filter((route) => route.direction === this.direction)
      .toSorted((a, b) => a.stops[0].time - b.stops[0].time)
      .map((route) => route.driver);
    const note = searching ? `${count(people.length, "person", "people")} found` : `${count(people.length, "car", "cars")}, in order of leaving`;
    const more = people.length > rows && make(
      "button",
      { className: "panel-row link-primary", type: "button", onclick: () => this.showMore(rows) },
      "Show more",
    );
    this.element.replaceChildren(
      make("div", {}, make("p", { className: "panel-note" }, note), ...people.slice(0, rows).map((person) => this.row(person)), more),
    );
  }

  showMore(shown) {
    this.showList(shown * 3);
    this.element.querySelectorAll(".panel-row")[shown].focus();
  }

  row(person) {
    const route = person.routes[this.direction];
    const others = route?.aboard.filter((other) => other !== person).map((other) => other.name) ?? [];
    let summary = "No seat";
    if (route?.driver === person) summary = others.length ? `Takes ${others.join(", ")}` : "Drives alone";
    else if (route) summary = `Rides with ${route.driver.name}`;
    const leaves = route?.stops.find((stop) => stop.person === person).time;
    return make(
      "button",
      { className: "panel-row", type: "button", onclick: () => this.onChoose(person) },
      make("span", {}, make("b", {}, person.name), make("small", {}, summary)),
      route && make("time", {}, this.plan.clock(leaves)),
    );
  }

  showDay(person) {
    const [arrive, leave] = person.asked?.map(this.plan.clock) ?? [];
    const facts = [person.name !== person.id && person.id, person.site, arrive && `asked for ${arrive} to ${leave}`];
    const heading = make("h3", { tabIndex: -1 }, person.name);
    this.element.replaceChildren(make(
      "div",
      { className: "panel-day" },
      make("button", { className: "btn btn-link btn-sm", type: "button", onclick: () => this.onChoose(null) }, "← Back to the list"),
      heading,
      make("div", { className: "stat-note" }, facts.filter(Boolean).join(" · ")),
      person.reason && make("p", { className: "alert alert-warning mt-3" }, person.reason),
      ...(person.reason ? [] : DIRECTIONS.map((direction) => this.leg(person, direction))),
    ));
    this.element.scrollTop = 0;
    heading.focus({ preventScroll: true });
  }

  leg(person, direction) {
    const route = person.routes[direction];
    let how = "not by carpool";
    if (route) how = route.driver === person ? "drives" : `with ${route.driver.name}`;
    const car = route?.driver.car ? ` · ${route.driver.car}` : "";
    const stops = route ? visitsOf(route).flatMap((visit) => visit.stops.map((stop) => this.stop(person, route, stop, visit))) : [];
    return make(
      "section",
      { className: direction },
      make("h4", {}, `${LEG_TITLES[direction]} `, make("small", {}, how + car)),
      make("ol", { className: "stops" }, ...stops),
    );
  }

  stop(person, route, stop, visit) {
    const atHome = stop.isPickup === (route.direction === "inbound");
    const place = stop.walk?.street ?? (atHome ? "home" : stop.person.site);
    let words = stop.isPickup ? `gets in at ${place}` : `gets out at ${place}`;
    if (stop.person === route.driver) words = stop.isPickup ? `leaves ${place}` : `parks at ${place}`;
    if (stop.walk) words += `, ${Math.max(1, Math.ceil(stop.walk.seconds / 60))} min on foot from home`;
    const name = stop.person === person
      ? person.name
      : make("button", { type: "button", onclick: () => this.onChoose(stop.person) }, stop.person.name);
    return make(
      "li",
      { className: stop.person === person ? "own" : "" },
      stop === visit.stops[0] ? make("span", { className: "stop-pin" }, String(visit.number)) : make("span", {}),
      make("time", {}, this.plan.clock(stop.time)),
      make("span", {}, name, ` ${words}`),
    );
  }
}
