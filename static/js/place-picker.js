// Each place of a form has a map, made once it is unfolded. A newly typed address replaces the pin.
import { createMap, pinPicker } from "./map.js";

for (const group of document.querySelectorAll(".place-group")) {
  const [address, lat, lon] = group.querySelectorAll("input");
  const details = group.querySelector("details");
  let map;
  const open = () => {
    if (!details.open || map) return;
    map = createMap(group.querySelector(".map"), { scrollWheelZoom: false });
    pinPicker(map, lat, lon);
  };
  details.addEventListener("toggle", open);
  address.addEventListener("input", () => {
    if (!details.open) lat.value = lon.value = "";
  });
  open();
}
