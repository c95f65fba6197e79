// A row for each vehicle's day. Rows are filled as they scroll into view.

import { replannedText } from "./changes.js";
import { choose, onChoice } from "./choice.js";
import { button, byId, make, reveal, swatch } from "./dom.js";
import { day, errandEvents, isReplanned, plan, rideOf, vehicles } from "./plan.js";
import { clockText, durationText, loadText, stopText, waitText } from "./words.js";

const AXIS_SECONDS = [1, 5, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 86400];
const MOST_AXIS_MARKS = 10;
const LOAD_LEVELS = 4;
const ERRAND_KEYS = { reload: " Purple is a reload.", charge: " Pink is a charge." };

const percent = (ticks) => `${(100 * ticks) / day.length}%`;

// Returns what moves the line of the present.
export function drawTimeline() {
  const box = byId("timeline");
  const cursor = make("i", { className: "cursor" });
  const lanes = new Map();
  const fill = (some) => {
    for (const lane of some.filter(({ isFilled }) => !isFilled)) {
      lane.prepend(...bars(lane.vehicle));
      lane.isFilled = true;
    }
  };
  window.addEventListener(
    "beforeprint",
    () => byId("sheets").firstChild || fill([...lanes.values()]),
  );
  const watcher = new IntersectionObserver(
    (entries) => fill(entries.filter((entry) => entry.isIntersecting).map(({ target }) => target)),
    { root: box, rootMargin: "200px" },
  );
  const rows = vehicles.map((vehicle) => {
    const lane = make("div", { className: "lane", vehicle });
    const name = button(swatch(vehicle.colour), null, "name", "");
    name.append(vehicle.id);
    lanes.set(vehicle, lane);
    watcher.observe(lane);
    const onclick = ({ target }) => choose(target.passenger ?? vehicle);
    return make("div", { className: "row", onclick, title: vehicle.id }, name, lane);
  });
  const overlay = make("div", { className: "overlay" }, isReplanned && thePast(), cursor);
  box.append(axis(), make("div", { className: "rows" }, ...rows, overlay));
  followInLanes(box, lanes);
  byId("timeline-key").append(
    ...errandEvents.map((event) => ERRAND_KEYS[event]),
    vehicles.some(({ overtime }) => overtime) ? " A red line beneath is overtime." : "",
    isReplanned ? ` ${replannedText()}, at the dashed line: what is shaded was done by then.` : "",
  );
  return (time) => {
    cursor.style.left = percent(time - day.begins);
  };
}

function thePast() {
  const past = make("i", { className: "past" });
  past.style.width = percent(plan.now - day.begins);
  return past;
}

function followInLanes(box, lanes) {
  let [row, ride] = [];
  onChoice(({ vehicle, passenger }) => {
    row?.classList.remove("picked");
    ride?.remove();
    row = lanes.get(vehicle)?.parentElement;
    if (!row) return;
    row.classList.add("picked");
    reveal(row, box);
    if (passenger) {
      const [from, to] = rideOf(passenger);
      ride = bar(from.start, to.departure, "ride", `The ride of ${passenger.id}`);
      lanes.get(vehicle).append(ride);
    }
  });
}

function axis() {
  const rough = (day.length * plan.tickSeconds) / MOST_AXIS_MARKS;
  const least = Math.max(rough, Math.min(plan.tickSeconds, 60));
  const seconds = AXIS_SECONDS.find((s) => s >= least) ?? 86400 * Math.ceil(rough / 86400);
  const step = seconds / plan.tickSeconds;
  const lane = make("div", { className: "lane" });
  for (let tick = Math.ceil(day.begins / step) * step; tick <= day.ends; tick += step) {
    lane.appendChild(make("span", {}, clockText(tick))).style.left = percent(tick - day.begins);
  }
  return make("div", { className: "row axis" }, make("span"), lane);
}

function bar(begins, ends, className, title, passenger) {
  const element = make("i", { className, title, passenger });
  Object.assign(element.style, {
    left: percent(begins - day.begins),
    width: percent(ends - begins),
  });
  return element;
}

function bars({ stops, seats, waits, ends, overtime }) {
  const [driving, standing] = [[], []];
  for (const [before, stop] of stops.slice(1).map((each, at) => [stops[at], each])) {
    const full = Math.ceil((LOAD_LEVELS * before.loads[0]) / (seats || 1));
    const level = before.aboard ? Math.min(Math.max(full, 1), LOAD_LEVELS) : 0;
    const leg = `${clockText(before.departure)} to ${clockText(stop.arrival)}`;
    driving.push(
      bar(before.departure, stop.arrival, `load${level}`, `${leg}, load ${loadText(before)}`),
    );
    if (stop.start > stop.arrival)
      standing.push(bar(stop.arrival, stop.start, "standing", "Waiting"));
    const title = `${clockText(stop.start)} ${stopText(stop)}`;
    standing.push(bar(stop.start, stop.departure, `stop ${stop.event}`, title, stop.passenger));
  }
  for (const wait of waits) standing.push(bar(wait.begins, wait.ends, "standing", waitText(wait)));
  if (overtime)
    standing.push(bar(ends - overtime, ends, "overtime", `${durationText(overtime)} overtime`));
  return [...driving, ...standing];
}
