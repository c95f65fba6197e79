// A page for each driver, which takes the report's place while printing.

import { replannedText, stopChangeText, takenOff } from "./changes.js";
import { byId, make, rowOf, tableOf } from "./dom.js";
import { orderText } from "./highlight.js";
import {
  countUpTo,
  day,
  idleVehicles,
  isDone,
  isReplanned,
  passengers,
  plan,
  stopsAndWaits,
  vehicles,
} from "./plan.js";
import {
  clockText,
  dayText,
  durationText,
  lateText,
  lengthText,
  loadText,
  needsText,
  placeText,
  pointText,
  shiftTexts,
  stopText,
  waitText,
  windowText,
} from "./words.js";

const SHEET_HEADINGS = ["", "Arrive", "Leave", "Stop", "Where", "Booked", "On board", "Done"];

const isTimed = ({ bookings }) => bookings.some((booking) => windowText(booking));
const mostAreTimed = 2 * passengers.filter(isTimed).length > passengers.length;

const small = (text) => text && make("small", {}, text);
const strong = (text) => text && make("strong", {}, text);
const needsNote = (passenger) => ` (${needsText(passenger) || "no load"})`;
const box = (isTicked) => (isTicked ? "✓\u00a0done" : "☐");
const lines = (...parts) => make("div", {}, ...parts);

export function offerSheets() {
  // A driver who is left with no stops must be told so.
  const relieved = idleVehicles.filter((vehicle) => takenOff(vehicle).length);
  byId("print-all").onclick = () => printSheets([...vehicles, ...relieved]);
  if (plan.isExcerpt) byId("print-all").textContent = "Print these drivers' sheets";
  window.addEventListener("afterprint", () => byId("sheets").replaceChildren());
}

export function printSheets(chosen) {
  byId("sheets").replaceChildren(...chosen.map(sheetOf));
  window.print();
}

function whoCell(stop) {
  const { passenger, event, start, departure, aboard } = stop;
  const title = make("b", {}, stopText(stop));
  if (event === "break") return lines(title, ` of ${durationText(departure - start)}`);
  if (stop.note) return title;
  if (!passenger)
    return lines(title, event === "start" && small(aboard ? `Load ${aboard} deliveries` : ""));
  const kept = passenger.kept.flatMap(([header, text]) => [
    " · ",
    make("i", {}, `${header}:\u00a0`),
    text,
  ]);
  return lines(lines(title, needsNote(passenger)), ...kept.slice(1));
}

function whereCell({ booking, place, passenger, event, distance, charger }) {
  const [name, point] = [placeText(booking, place), pointText(booking, place)];
  const goal = event === "pickup" && passenger.bookings[1].address;
  const notes = [point !== name && point, lengthText(distance || null)].filter(Boolean);
  return lines(
    charger && lines(`Charger ${charger}`),
    name,
    small(notes.join(" · ")),
    small(goal && `Going to ${goal}`),
  );
}

function bookedCell(stop) {
  const ready = Math.max(0, ...stop.loaded.map(({ release = 0 }) => release));
  if (!stop.passenger) return ready ? `ready ${clockText(ready)}` : "";
  const untimed = mostAreTimed && !isTimed(stop.passenger) && "No time booked";
  const late = lateText(stop);
  return lines(windowText(stop), strong(late || untimed));
}

function stopRow(stop) {
  const { event, arrival, start, departure } = stop;
  const comes = clockText(event === "break" ? start : arrival);
  const change = stopChangeText(stop);
  const waits = clockText(start) !== comes && clockText(start);
  return rowOf(
    [
      orderText(stop),
      event === "start"
        ? ""
        : lines(comes, waits && make("small", {}, "wait to ", make("b", {}, waits))),
      event === "end" ? "" : clockText(departure),
      change ? lines(lines(whoCell(stop)), make("mark", {}, change)) : whoCell(stop),
      whereCell(stop),
      bookedCell(stop),
      lines(loadText(stop), small(stop.vehicle.kwh && `${stop.kwh} kWh`)),
      box(isDone(stop)),
    ],
    { className: [event, isDone(stop) && "done", change && "changed"].filter(Boolean).join(" ") },
  );
}

// The driver must take the right orders, so each has a box to tick.
function ordersRow(title, hauls, stop) {
  const tick = isDone(stop) ? "✓ " : "☐ ";
  const entry = (haul) => [" ", make("span", {}, tick, make("b", {}, haul.id), needsNote(haul))];
  const cell = make("td", { colSpan: SHEET_HEADINGS.length - 1 }, title, ...hauls.flatMap(entry));
  return hauls.length ? [make("tr", { className: `orders ${stop.event}` }, make("td"), cell)] : [];
}

function rowsOf(stop) {
  return [
    stopRow(stop),
    ...ordersRow("Unload:", stop.unloaded, stop),
    ...ordersRow("Load, in the order of delivery:", stop.loaded, stop),
  ];
}

function plannedWaitRow(wait) {
  const what = [clockText(wait.begins), clockText(wait.ends), waitText(wait), wait.node];
  return rowOf(["", ...what, "", "", "☐"], { className: "wait" });
}

// On the day a vehicle stands by where it stopped, or where it is sent.
function standbyRow(wait, { stops, times }) {
  const { after, begins, ends, place, setsOut } = wait;
  const [last, next] = stops.slice(after);
  const hasArrived = next.roadsBefore === countUpTo(times, begins) >> 1;
  const order = hasArrived ? "Stand by" : `Stand by, and set out at ${clockText(ends)}`;
  const elsewhere = () =>
    hasArrived && next.place
      ? "At the next stop"
      : lines(`Drive to node ${place.id}`, small(pointText({}, place)));
  const where =
    setsOut || (hasArrived && last.roadsBefore === next.roadsBefore) ? "Here" : elsewhere();
  const isOver = isDone({ start: ends });
  return rowOf(["", clockText(begins), clockText(ends), order, where, "", "", box(isOver)], {
    className: isOver ? "wait done" : "wait",
  });
}

function bannerRow(className, ...parts) {
  return make("tr", { className }, make("td", { colSpan: SHEET_HEADINGS.length }, ...parts));
}

function takenOffRows(vehicle) {
  const entry = ({ id, time, fate, kept }) => {
    const about = [`was ${clockText(time)}`, ...kept.map(([, text]) => text)].join(" · ");
    return make("li", {}, make("b", {}, `${id}: ${fate}`), ` (${about})`);
  };
  const list = make("ul", {}, ...takenOff(vehicle).map(entry));
  return list.firstChild ? [bannerRow("taken-off", "Taken off this vehicle", list)] : [];
}

function routeRows(vehicle) {
  const waitRows = (wait) => (plan.conflicts ? plannedWaitRow(wait) : standbyRow(wait, vehicle));
  const entries = stopsAndWaits(vehicle);
  const next = isReplanned && entries.find((each) => !isDone({ start: each.start ?? each.ends }));
  return entries.flatMap((each) => [
    ...(each === next ? [bannerRow("from-now", `From ${clockText(plan.now)} on`)] : []),
    ...(each.event ? rowsOf(each) : [waitRows(each)]),
  ]);
}

// The title is in the table's head, which a browser repeats on every page.
function sheetOf(vehicle) {
  const { id, begins, ends, distance, drivesAs, kept, isIdle } = vehicle;
  const about = [
    drivesAs,
    ...kept.map((entry) => entry.join(": ")),
    !isIdle && `${clockText(begins)}–${clockText(ends)}`,
    lengthText(distance),
    ...shiftTexts({ stops: [], ...vehicle }),
    document.querySelector("h1").textContent,
  ];
  const title = make(
    "th",
    { colSpan: SHEET_HEADINGS.length },
    make(
      "h2",
      {},
      `Vehicle ${id} · ${dayText(begins ?? day.begins)}`,
      isReplanned && ` · ${replannedText()}`,
    ),
    make("p", {}, about.filter(Boolean).join(" · ")),
  );
  const rows = isIdle ? [bannerRow("from-now", "No stops")] : routeRows(vehicle);
  const table = tableOf(SHEET_HEADINGS, [...takenOffRows(vehicle), ...rows]);
  table.tHead.prepend(make("tr", {}, title));
  return make("section", {}, table);
}
