// The chosen route or ride on the map, with its stops in order and arrows for its direction.

import { choose, onChoice } from "./choice.js";
import { make } from "./dom.js";
import { showAll } from "./map.js";
import { lineOf, rideOf } from "./plan.js";
import { clockText, stopText } from "./words.js";

const ARROW_GAP = 80; // pixels
const BADGE_SIZE = { x: 38, y: 20 };
const SPACING = { x: 27, y: 22 };
const MOST_ARROWS = 300;
const MOST_TOLD = 8;

export function followOnMap(map) {
  const renderer = L.svg({ pane: "chosen" });
  const [lines, marks] = [L.layerGroup().addTo(map), L.layerGroup().addTo(map)];
  const stroke = (line, style) =>
    L.polyline(line, { renderer, interactive: false, className: "chosen", ...style }).addTo(lines);
  let [course, stops] = [[], []];
  const mark = () => {
    marks.clearLayers();
    for (const marker of [...arrows(map, course), ...badges(map, stops)]) marker.addTo(marks);
  };
  map.on("moveend", mark);
  onChoice(({ vehicle, passenger }) => {
    lines.clearLayers();
    [course, stops] = [[], []];
    if (vehicle) {
      const [from, to] = passenger ? rideOf(passenger) : [vehicle.stops[0], vehicle.stops.at(-1)];
      course = lineOf(vehicle, from, to);
      stops = vehicle.stops.slice(from.order, to.order + 1).filter((stop) => stop.place?.point);
      stroke(lineOf(vehicle), { color: vehicle.colour, weight: 2, dashArray: "2 5" });
      stroke(course, { color: "#fff", weight: 9 });
      stroke(course, { color: vehicle.colour, weight: 5 });
    } else if (passenger) {
      course = [passenger.from?.point, passenger.to?.point].filter(Boolean);
      stroke(course, { color: "#c62828", weight: 3, dashArray: "6 7" });
    }
    const points = [...course, ...stops.map((stop) => stop.place.point)];
    if (points.length > 1) showAll(map, L.latLngBounds(points).pad(passenger ? 0.2 : 0));
    else if (points.length) map.panTo(points[0]);
    mark();
  });
}

export function markerAt(point, html, options) {
  const icon = L.divIcon({ html, className: "mark", iconSize: [0, 0] });
  return L.marker(point, { icon, keyboard: false, ...options });
}

function arrows(map, course) {
  const view = L.bounds([0, 0], map.getSize());
  const points = course.map((point) => map.latLngToContainerPoint(point));
  const found = [];
  let next = ARROW_GAP / 2;
  for (let at = 1; at < points.length && found.length < MOST_ARROWS; at++) {
    const [from, step] = [points[at - 1], points[at].subtract(points[at - 1])];
    const length = Math.hypot(step.x, step.y);
    for (; next < length; next += ARROW_GAP) {
      const where = from.add(step.multiplyBy(next / length));
      if (view.contains(where) && found.every((o) => o.where.distanceTo(where) > ARROW_GAP / 3)) {
        found.push({ where, angle: Math.atan2(step.y, step.x) });
      }
    }
    next -= length;
  }
  return found.map(({ where, angle }) => {
    const arrow = make("i", { className: "arrow" });
    arrow.style.rotate = `${angle}rad`;
    return markerAt(map.containerPointToLatLng(where), arrow, { interactive: false });
  });
}

// Stops that would cover each other share a badge, until the reader zooms in.
function badges(map, stops) {
  const groups = [];
  for (const stop of stops) {
    const where = map.latLngToContainerPoint(stop.place.point);
    const covers = (group) =>
      ["x", "y"].every((axis) => Math.abs(group.where[axis] - where[axis]) < BADGE_SIZE[axis]);
    const near = groups.find(covers);
    if (near) near.members.push(stop);
    else groups.push({ where, members: [stop] });
  }
  return groups.flatMap(({ members }) => {
    const isOnePlace = members.every(({ place }) => place === members[0].place);
    return isOnePlace ? sideBySide(members) : badge(members);
  });
}

// No zoom would part the stops on one node.
function sideBySide(members) {
  const across = Math.ceil(Math.sqrt(members.length));
  const down = Math.ceil(members.length / across);
  return members.map((stop, at) => {
    const [column, row] = [
      (at % across) - (across - 1) / 2,
      Math.floor(at / across) - (down - 1) / 2,
    ];
    return badge([stop], `${row * SPACING.y}px 0 0 ${column * SPACING.x}px`);
  });
}

export const orderText = ({ event, order }) => ({ start: "S", end: "E" })[event] ?? `${order}`;

function badge(members, margin = "0") {
  const [first, last] = [members[0], members.at(-1)];
  const isRun = last.order - first.order === members.length - 1;
  let text = members.map(orderText).join(",");
  if (members.length > 3 || (isRun && members.length > 2))
    text = `${orderText(first)}${isRun ? `–${orderText(last)}` : ",…"}`;
  const label = make("b", { className: `badge ${first.event}` }, text);
  label.style.setProperty("--colour", first.vehicle.colour);
  label.style.margin = margin;
  const told = members
    .slice(0, MOST_TOLD)
    .map((stop) =>
      make("div", {}, `${orderText(stop)}. ${clockText(stop.start)} ${stopText(stop)}`),
    );
  return markerAt(first.place.point, label, { zIndexOffset: 1000 })
    .bindTooltip(make("div", {}, ...told, members.length > MOST_TOLD && "…"))
    .on("click", () => choose(first.passenger ?? first.vehicle));
}
