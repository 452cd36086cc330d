// The plan's map file, joined up: each person knows their two routes, and each route its people.
import { decodePolyline } from "../js/map.js";

export const DIRECTIONS = ["inbound", "outbound"];

export function readPlan(data) {
  const people = data.people.map((person) => ({ ...person, point: data.places[person.home], routes: {} }));
  const routes = data.routes.map(({ direction, stops: rows }) => {
    const stops = rows.map(([person, isPickup, place, time]) => (
      { person: people[person], isPickup, place, point: data.places[place], time }
    ));
    const legs = stops.slice(1).map((stop, index) => data.polylines[`${stops[index].place}-${stop.place}`] ?? "");
    const aboard = stops.filter((stop) => stop.isPickup).map((stop) => stop.person);
    const route = { direction, stops, aboard, driver: aboard[0], points: legs.flatMap(decodePolyline) };
    aboard.forEach((person) => { person.routes[direction] = route; });
    return route;
  });
  for (const [number, direction, street, seconds] of data.walks) {
    const person = people[number];
    const stop = person.routes[direction].stops.find((each) => each.person === person && each.isPickup === (direction === "inbound"));
    stop.walk = { street, seconds, points: decodePolyline(data.polylines[`${person.home}-${stop.place}-walk`] ?? "") };
  }
  for (const person of people) {
    const driver = (person.routes.inbound ?? person.routes.outbound)?.driver;
    person.status = driver === person ? "driver" : driver ? "rider" : "unserved";
  }
  const leftOut = data.leftOut.map((person) => (
    { ...person, name: person.name || person.id, status: "unserved", routes: {} }
  ));
  return { people: [...people, ...leftOut], routes, clock: (seconds) => clock(seconds, data.clock) };
}

function clock(seconds, hoursOnTheDial) {
  const minutes = ((Math.floor(seconds / 60) % 1440) + 1440) % 1440;
  const [hour, minute] = [Math.floor(minutes / 60), String(minutes % 60).padStart(2, "0")];
  if (hoursOnTheDial === 24) return `${String(hour).padStart(2, "0")}:${minute}`;
  return `${hour % 12 || 12}:${minute} ${hour < 12 ? "AM" : "PM"}`;
}

/** Stops in a row at one place, as one visit. */
export function visitsOf(route) {
  const visits = [];
  for (const stop of route.stops) {
    const last = visits.at(-1);
    if (last?.place === stop.place) last.stops.push(stop);
    else visits.push({ place: stop.place, point: stop.point, stops: [stop], number: visits.length + 1 });
  }
  return visits;
}
