// The time slider, and the vehicles that move on the map as it plays.

import { playBookings } from "./bookings.js";
import { onChoice } from "./choice.js";
import { byId, make } from "./dom.js";
import { countUpTo, day, errandEvents, passengers, plan, roads, vehicles } from "./plan.js";
import { clickable } from "./routes.js";
import { clockText } from "./words.js";

const SPEEDS = [1, 3, 10, 30, 100, 300, 1000, 3000];
const PLAYING_SECONDS = 100; // that the day takes at most, at first
const DOINGS = { reload: "reloading", charge: "charging" };

export function startPlayer(map, onTime) {
  const [slider, play, speed] = ["time", "play", "speed"].map(byId);
  byId("now").classList.toggle("errands", errandEvents.length > 0 || plan.isExcerpt);
  const moveFleet = map ? drawFleet(map) : () => {};
  const showBookings = plan.live ? playBookings(map) : () => {};
  let [time, frame] = [day.begins, 0];
  const show = (ticks) => {
    time = Math.min(ticks, day.ends);
    slider.value = time;
    byId("now").replaceChildren(make("b", {}, clockText(time)), ` ${activity(time)}`);
    moveFleet(time);
    showBookings(time);
    onTime(time);
  };
  const pause = () => {
    cancelAnimationFrame(frame);
    [frame, play.textContent] = [0, "Play"];
  };
  const advance = (before) => {
    frame = requestAnimationFrame((now) => {
      const seconds = Math.min((now - (before ?? now)) / 1000, 0.5);
      show(time + (seconds * speed.value) / plan.tickSeconds);
      if (time < day.ends) advance(now);
      else pause();
    });
  };
  play.onclick = () => {
    if (frame) return pause();
    if (time >= day.ends) show(day.begins);
    play.textContent = "Pause";
    advance();
  };
  speed.append(...SPEEDS.map((value) => make("option", { value }, `${value}×`)));
  const needed = (day.length * plan.tickSeconds) / PLAYING_SECONDS;
  speed.value = SPEEDS.find((value) => value >= needed) ?? SPEEDS.at(-1);
  Object.assign(slider, { min: day.begins, max: day.ends, step: 1 });
  slider.oninput = () => show(Number(slider.value));
  show(plan.now ?? day.begins);
}

const isOut = (vehicle, time) => vehicle.begins <= time && time <= vehicle.ends;

// As Load counts, unless no request takes a seat.
const takesSeats = passengers.some(({ loads }) => loads[0]);

const lastStopAt = ({ stops }, time) => stops[countUpTo(stops, time, (stop) => stop.start) - 1];

function errandAt(vehicle, time) {
  const last = lastStopAt(vehicle, time);
  return last && time < last.departure && errandEvents.find((event) => event === last.event);
}

function aboardAt(vehicle, time) {
  const last = lastStopAt(vehicle, time);
  return (takesSeats ? last?.loads[0] : last?.aboard) ?? 0;
}

function activity(time) {
  const out = vehicles.filter((vehicle) => isOut(vehicle, time));
  const aboard = +out.reduce((sum, vehicle) => sum + aboardAt(vehicle, time), 0).toFixed(3);
  const busy = errandEvents.map((event) => {
    const count = out.filter((vehicle) => errandAt(vehicle, time) === event).length;
    return count && `${count} ${DOINGS[event]}`;
  });
  const parts = [`${out.length} under way`, passengers.length && `${aboard} on board`];
  return (
    (plan.isExcerpt ? "Of those shown, " : "") + [...parts, ...busy].filter(Boolean).join(", ")
  );
}

function drawFleet(map) {
  const renderer = L.svg({ pane: "fleet" });
  const radius = vehicles.length > 100 ? 4 : vehicles.length > 20 ? 5.5 : 7;
  const dots = vehicles.map((vehicle) => {
    const style = { renderer, radius, color: "#111", weight: 1.5, fillOpacity: 1 };
    const dot = L.circleMarker([0, 0], { ...style, fillColor: vehicle.colour, className: "car" });
    return clickable(dot, vehicle, () => `Vehicle ${vehicle.id}`);
  });
  onChoice(({ vehicle }) => {
    for (const [at, dot] of dots.entries()) {
      const isChosen = vehicles[at] === vehicle;
      dot.setRadius(isChosen ? 10 : radius);
      const opacity = isChosen || !vehicle ? 1 : 0.35;
      dot.setStyle({ opacity, fillOpacity: opacity });
    }
  });
  return (time) => {
    for (const [at, vehicle] of vehicles.entries()) {
      const point = (plan.parked || isOut(vehicle, time)) && positionAt(vehicle, time);
      if (point) dots[at].setLatLng(point).addTo(map);
      else dots[at].remove();
    }
  };
}

function positionAt({ times, roads: own, stops }, time) {
  if (!own.length) return stops.find((stop) => stop.place)?.place.point;
  const passed = countUpTo(times, time);
  if (passed === times.length) return roads[own.at(-1)].at(-1);
  const line = roads[own[passed >> 1]];
  if (passed % 2 === 0) return line[0];
  return along(line, (time - times[passed - 1]) / (times[passed] - times[passed - 1]));
}

function along(line, share) {
  const apart = (to, at) => Math.hypot(to.lat - line[at].lat, to.lng - line[at].lng);
  const lengths = line.slice(1).map(apart);
  let left = share * lengths.reduce((sum, length) => sum + length, 0);
  for (const [at, length] of lengths.entries()) {
    if (left < length) {
      const between = (axis) =>
        line[at][axis] + ((line[at + 1][axis] - line[at][axis]) * left) / length;
      return L.latLng(between("lat"), between("lng"));
    }
    left -= length;
  }
  return line.at(-1);
}
