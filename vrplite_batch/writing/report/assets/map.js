// The map itself: its streets, its tiles and its scale bar.

import { byId, make } from "./dom.js";
import { meshLayer } from "./mesh.js";
import { PLANE_STEPS, plan, roads, unpackLines } from "./plan.js";
import { inReadableUnit } from "./words.js";

const TILE_ADDRESS = "https://tile.openstreetmap.org/{z}/{x}/{y}.png";
const TILE_CREDIT =
  '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors';
const PANES = ["streets", "routes", "bookings", "chosen", "fleet"];
const SCALE_PIXELS = 120;
const PAPER_PIXELS = 660;

export function drawMap() {
  const { onEarth } = plan.map;
  const map = L.map("map", {
    crs: onEarth ? L.CRS.EPSG3857 : L.CRS.Simple,
    minZoom: onEarth ? 1 : -4,
    maxZoom: onEarth ? 22 : 9,
    zoomSnap: 0.1,
    fadeAnimation: false,
  });
  map.attributionControl.setPrefix("Leaflet");
  for (const [level, name] of PANES.entries()) map.createPane(name).style.zIndex = 400 + level;
  const everything = L.latLngBounds([roads, unpackLines("places"), unpackLines("nodes")].flat(2));
  showAll(map, everything);
  addStreets(map);
  addControl(map, "topleft", homeButton(map, everything));
  addControl(map, "bottomleft", scaleBar(map));
  if (onEarth) offerTiles(map);
  keepForPrint(map);
  return map;
}

// On paper the map keeps its size in pixels, and is scaled to the page. Else it would be cropped.
function keepForPrint(map) {
  const note = () => {
    const { x, y } = map.getSize();
    const sizes = { width: `${x}px`, height: `${y}px`, zoom: Math.min(PAPER_PIXELS / x, 1) };
    for (const [name, size] of Object.entries(sizes)) {
      map.getContainer().style.setProperty(`--map-${name}`, size);
    }
  };
  map.on("resize", () => matchMedia("print").matches || note());
  note();
}

export function showAll(map, bounds) {
  map.fitBounds(bounds, { padding: [80, 32], maxZoom: map.getMaxZoom() - 3, animate: false });
}

function addStreets(map) {
  const streets = unpackLines("streets");
  const weight = streets.length > 5000 ? 0.7 : streets.length > 300 ? 1.2 : 3;
  meshLayer(map, "streets", [{ lines: streets, color: "#ccd2d9", weight }]).addTo(map);
  for (const [node, [point]] of unpackLines("nodes").entries()) {
    const html = make("span", {}, plan.map.nodeIds[node]);
    const icon = L.divIcon({ html, className: "node-name", iconSize: [0, 0] });
    if (point) L.marker(point, { icon, interactive: false, keyboard: false }).addTo(map);
  }
}

function addControl(map, position, element) {
  L.DomEvent.disableClickPropagation(element);
  Object.assign(L.control({ position }), { onAdd: () => element }).addTo(map);
}

function homeButton(map, bounds) {
  const onclick = () => showAll(map, bounds);
  return make("button", { className: "home", title: "Show the whole plan", onclick }, "All");
}

function offerTiles(map) {
  const options = { attribution: TILE_CREDIT, maxNativeZoom: 19, maxZoom: 22, opacity: 0.6 };
  const tiles = L.tileLayer(TILE_ADDRESS, options);
  byId("tiles-choice").hidden = false;
  // A browser may restore the tick on reloading, and nothing is fetched unasked.
  byId("tiles").checked = false;
  byId("tiles").onchange = ({ target }) => {
    map[target.checked ? "addLayer" : "removeLayer"](tiles);
    byId("tiles-fault").hidden = true;
  };
  // Our own streets stay on top, since a refusal may come as a picture and not as an error.
  tiles.on("tileerror", () => {
    byId("tiles-fault").hidden = !byId("tiles").checked;
  });
}

function measure(mapDistance) {
  if (plan.map.onEarth) {
    const isImperial = plan.lengthUnit === "mile" || plan.lengthUnit === "foot";
    return isImperial
      ? inReadableUnit(mapDistance / 0.3048, "foot")
      : inReadableUnit(mapDistance, "meter");
  }
  const [steps, { step, stepLength }] = [mapDistance * PLANE_STEPS, plan.map];
  return stepLength ? inReadableUnit(steps * stepLength) : [steps * step, "units"];
}

// Leaflet's own knows only meters, and a floor plan has none.
function scaleBar(map) {
  const bar = make("div", { className: "scale-bar" });
  const update = () => {
    const middle = map.getSize().y / 2;
    const ends = [0, SCALE_PIXELS].map((x) => map.containerPointToLatLng([x, middle]));
    const [most, unit] = measure(map.distance(...ends));
    const power = 10 ** Math.floor(Math.log10(most));
    const round = [5, 2, 1].map((digit) => digit * power).find((length) => length <= most);
    bar.style.width = `${(SCALE_PIXELS * round) / most}px`;
    bar.textContent = `${Number(round.toPrecision(1))} ${unit}`;
  };
  map.on("moveend", update);
  update();
  return bar;
}
