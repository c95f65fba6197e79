// The service by zone: a disc for each, as large as its requests, and red for the share unserved.

import { byId, make } from "./dom.js";
import { plan, unpackLines } from "./plan.js";

const ZONE_RADII = [5, 26]; // in pixels, the least and that of the busiest
const BUSY_ZONE = 25; // requests; with fewer, no disc is drawn at its largest

export function drawZones(map) {
  if (!plan.zones.length) return;
  const most = plan.zones.reduce((largest, { requests }) => Math.max(largest, requests), BUSY_ZONE);
  const discs = unpackLines("zones").flatMap(([point], at) =>
    point ? [zoneDisc(point, plan.zones[at], most)] : [],
  );
  const [layer, tick] = [L.layerGroup(discs), byId("zones")];
  byId("zones-choice").hidden = false;
  tick.checked = false;
  tick.onchange = () => {
    map[tick.checked ? "addLayer" : "removeLayer"](layer);
    byId("zones-key").hidden = !tick.checked;
    byId("map").classList.toggle("zoned", tick.checked);
  };
}

function zoneDisc(point, zone, most) {
  const radius = Math.max(ZONE_RADII[0], ZONE_RADII[1] * Math.sqrt(zone.requests / most));
  const html = make("span");
  html.style.setProperty("--size", `${2 * radius}px`);
  html.style.setProperty("--served", `${(100 * zone.served) / zone.requests}%`);
  const icon = L.divIcon({ html, className: "zone", iconSize: [0, 0] });
  const disc = L.marker(point, { icon, keyboard: false, zIndexOffset: -100 * radius });
  return disc.bindTooltip(() => make("span", {}, zoneText(zone)));
}

function zoneText({ zone_id: id, requests, served, mean_wait: wait, mean_ride: ride }) {
  const parts = [
    `Zone ${id}: ${served.toLocaleString("en")} of ${requests.toLocaleString("en")} served`,
    wait !== null && `mean wait ${wait.toFixed(1)} min`,
    ride !== null && `mean ride ${ride.toFixed(1)} min`,
  ];
  return parts.filter(Boolean).join(", ");
}
