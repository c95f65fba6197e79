// All routes and stops on the map. Where they would make a knot, roads are drawn by their traffic.

import { choose, onChoice } from "./choice.js";
import { byId, make } from "./dom.js";
import { meshLayer } from "./mesh.js";
import { classes, errandEvents, passengers, plan, roads, vehicles } from "./plan.js";
import { clockText, stopText } from "./words.js";

const FEW_VEHICLES = 12;
const KNOT = 3; // passes on the average road
const TRAFFIC_COLOURS = ["#9dc3e4", "#6ea6d6", "#4388c2", "#2468a5", "#124a80"];
const LARGEST_DOT = 4.5;
const ALERT = "#c62828";

// For the classes of vehicle in turn: as CSS names each, and its dashes in pixels.
export const LINE_STYLES = [
  { name: "solid", dashes: [] },
  { name: "dashed", dashes: [9, 5] },
  { name: "dotted", dashes: [2, 4] },
];

export function drawRoutes(map) {
  const renderer = L.canvas({ pane: "routes", tolerance: 4 });
  const passes = roads.map(() => 0);
  for (const vehicle of vehicles) for (const road of vehicle.roads) passes[road] += 1;
  const total = passes.reduce((sum, count) => sum + count, 0);
  let shown;
  const update = () => {
    shown?.remove();
    shown = meshLayer(map, "routes", byId("traffic").checked ? traffic(passes) : routes());
    shown.addTo(map);
  };
  byId("traffic-choice").hidden = false;
  byId("traffic").checked = vehicles.length > FEW_VEHICLES && total > KNOT * roads.length;
  byId("traffic").onchange = update;
  update();
  const dots = stopDots(renderer);
  growWithZoom(map, dots);
  L.layerGroup([...dots, ...(plan.live ? [] : unservedDots(renderer))]).addTo(map);
  map.on("click", ({ latlng }) => choose(shown.strandAt(latlng)?.vehicle));
  map.on("mousemove", ({ latlng }) => {
    const vehicle = shown.strandAt(latlng)?.vehicle;
    map.getContainer().title = vehicle ? `Vehicle ${vehicle.id}` : "";
    map.getContainer().style.cursor = vehicle ? "pointer" : "";
  });
  onChoice(({ vehicle, passenger }) =>
    map.getPane("routes").classList.toggle("dimmed", Boolean(vehicle ?? passenger)),
  );
}

export function clickable(layer, chosen, describe) {
  layer.options.bubblingMouseEvents = false;
  layer.bindTooltip(() => make("span", {}, describe()), { sticky: true });
  return layer.on("click", () => choose(chosen));
}

function routes() {
  const weight = vehicles.length > FEW_VEHICLES ? 1.8 : 3;
  return vehicles.map((vehicle) => {
    const lines = vehicle.roads.map((road) => roads[road]);
    const style = LINE_STYLES[classes.indexOf(vehicle.drivesAs) % LINE_STYLES.length];
    return { vehicle, lines, color: `${vehicle.colour}c0`, weight, dashes: style?.dashes };
  });
}

function traffic(passes) {
  const most = Math.log(passes.reduce((a, b) => Math.max(a, b), 1) + 1);
  const levelOf = (road) => Math.floor((TRAFFIC_COLOURS.length * Math.log(passes[road])) / most);
  return TRAFFIC_COLOURS.map((color, level) => {
    const lines = roads.filter((_, road) => levelOf(road) === level);
    return { lines, color, weight: 0.9 + 0.7 * level };
  });
}

// Many stops begin as specks, which leave the roads to be seen.
function growWithZoom(map, dots) {
  const least = passengers.length > 300 ? 1.3 : passengers.length > 60 ? 3 : LARGEST_DOT;
  const firstZoom = map.getZoom();
  const resize = () => {
    const radius = Math.min(least + Math.max(map.getZoom() - firstZoom, 0), LARGEST_DOT);
    if (radius === dots[0]?.getRadius()) return;
    for (const dot of dots) dot.setStyle({ radius, weight: radius / 2.5 });
  };
  map.on("zoomend", resize);
  resize();
}

// A live day's requests come and go as it plays.
function stopDots(renderer) {
  const stops = vehicles.flatMap(({ stops }) => stops.filter((s) => !(plan.live && s.passenger)));
  const depotsLast = (a, b) => Boolean(b.passenger) - Boolean(a.passenger);
  return stops
    .filter((stop) => stop.place?.point && !["break", ...errandEvents].includes(stop.event))
    .sort(depotsLast)
    .map((stop) => {
      const { vehicle, passenger, event } = stop;
      const color = passenger ? vehicle.colour : "#222";
      const fillColor = ["delivery", "transfer", "end"].includes(event) ? "#fff" : color;
      const style = { renderer, color, fillColor, fillOpacity: 1 };
      const describe = () => `${clockText(stop.start)} ${stopText(stop)}, vehicle ${vehicle.id}`;
      return clickable(L.circleMarker(stop.place.point, style), passenger ?? vehicle, describe);
    });
}

function unservedDots(renderer) {
  const style = { renderer, radius: 5, color: "#fff", weight: 1, fillColor: ALERT, fillOpacity: 1 };
  return passengers.flatMap((passenger) => {
    const point = passenger.leftOut && (passenger.from ?? passenger.to)?.point;
    const describe = () => `${passenger.id} is not served`;
    return point ? [clickable(L.circleMarker(point, style), passenger, describe)] : [];
  });
}
