// Ticks a car park when its dot is clicked, and colours the dots of the ticked ones.
import { createMap, fitPoints, textNode } from "../js/map.js";

const map = createMap(document.getElementById("map"));
const boxes = [...document.querySelectorAll("input[name=lot]")];
const pointOf = (box) => box.value.split(",").map(Number);
for (const box of boxes) {
  const dot = L.circleMarker(pointOf(box), { color: "#fff", weight: 2, fillOpacity: 1 }).bindTooltip(textNode(box.dataset.name)).addTo(map);
  const paint = () => dot.setStyle({ fillColor: box.checked ? "#0f766e" : "#b45309", radius: box.checked ? 10 : 7 });
  dot.on("click", () => {
    box.click();
    box.closest(".lot-choices").scrollTop = box.offsetTop - 40;
  });
  box.addEventListener("change", paint);
  paint();
}
fitPoints(map, boxes.map(pointOf), 14);
