// Loads a plan's tours, and joins their map to the list beside it.
import { folded, make } from "../js/text.js";
import { MOVES, TOUR_COLOURS, TourMap } from "./tour-map.js";

const ROWS_AT_ONCE = 60;
const [explorer, mapElement, key, panel, find] = ["explorer", "map", "map-key", "panel", "find"].map((id) => document.getElementById(id));

function read(data) {
  const tours = data.tours.map((tour, index) => {
    let visits = 0;
    const steps = tour.steps.map(([time, place, text, name], at) => (
      { time, place, text, name, point: data.places[place], number: place === tour.steps[at - 1]?.[1] ? null : ++visits }
    ));
    const words = folded([tour.title, ...steps.flatMap((step) => [step.text, step.name])].join(" "));
    return { ...tour, steps, words, colour: TOUR_COLOURS[index % TOUR_COLOURS.length] };
  });
  const calling = Map.groupBy(tours.flatMap((tour) => [...new Set(tour.steps.map((step) => step.place))].map((place) => [place, tour])), ([place]) => place);
  const pins = data.pins.map(([place, style, name, label, count]) => (
    { point: data.places[place], style, name, label, count, tour: calling.get(place)?.length === 1 ? calling.get(place)[0][1] : null }
  ));
  return { tours, pins, polylines: data.polylines };
}

function drawKey({ tours, pins }) {
  const moves = new Set(tours.flatMap((tour) => tour.legs.map(([, move]) => move)));
  key.append(
    ...[...new Map(pins.map((pin) => [pin.name, pin.style]))].map(([name, style]) => make("li", { className: `key-${style}` }, name)),
    ...Object.keys(MOVES).filter((move) => moves.has(move)).map((move) => make("li", { className: `key-move key-${move}` }, MOVES[move].key)),
  );
}

function explore(data) {
  if (!data.tours.length) explorer.classList.add("map-only");
  const map = new TourMap(mapElement, data, choose);

  function choose(tour) {
    map.show(tour);
    if (tour) showTour(tour);
    else showList();
  }

  function matches() {
    const words = folded(find.value).split(/\s+/).filter(Boolean);
    return data.tours.filter((tour) => words.every((word) => tour.words.includes(word)));
  }

  function row(tour) {
    const words = make("span", { className: "tour-words" }, make("b", {}, tour.title), make("small", {}, tour.note));
    words.style.borderColor = tour.colour;
    return make("button", { className: "panel-row", type: "button", onclick: () => choose(tour) }, words, make("time", {}, tour.steps[0]?.time));
  }

  function showList(rows = ROWS_AT_ONCE) {
    const found = matches();
    const more = found.length > rows && make("button", { className: "panel-row link-primary", type: "button", onclick: () => showList(rows * 3) }, "Show more");
    const note = make("p", { className: "panel-note" }, `${found.length.toLocaleString("en")} ${find.value.trim() ? "found" : "in all. Pick one to follow it."}`);
    panel.replaceChildren(make("div", {}, note, ...found.slice(0, rows).map(row), more));
  }

  function showTour(tour) {
    const heading = make("h3", { tabIndex: -1 }, tour.title);
    const steps = tour.steps.map((step) => make(
      "li",
      {},
      make("span", { className: step.number ? "stop-pin" : "" }, step.number && String(step.number)),
      make("time", {}, step.time),
      make("span", {}, step.text, make("small", { className: "d-block text-body-secondary" }, step.number && step.name)),
    ));
    panel.replaceChildren(make(
      "div",
      { className: "panel-day inbound" },
      make("button", { className: "btn btn-link btn-sm", type: "button", onclick: () => choose(null) }, "← Back to the list"),
      heading,
      make("p", { className: "stat-note" }, tour.note),
      make("ol", { className: "stops" }, ...steps),
    ));
    panel.scrollTop = 0;
    heading.focus({ preventScroll: true });
  }

  find.addEventListener("input", () => choose(null));
  find.addEventListener("keydown", (event) => event.key === "Enter" && choose(matches()[0]));
  drawKey(data);
  showList();
}

let data;
try {
  data = await (await fetch(explorer.dataset.source)).json();
} catch {
  panel.firstElementChild.textContent = "The routes could not be loaded. Reload the page to try again.";
}
if (data) explore(read(data));
