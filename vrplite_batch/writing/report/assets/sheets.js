// A page for each driver, which takes the report's place while printing.

import { byId, make, rowOf, tableOf } from "./dom.js";
import { orderText } from "./highlight.js";
import { passengers, stopsAndWaits, vehicles } from "./plan.js";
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
const lines = (...parts) => make("div", {}, ...parts);

export function offerSheets() {
  byId("print-all").onclick = () => printSheets(vehicles);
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
  const waits = clockText(start) !== comes && clockText(start);
  return rowOf(
    [
      orderText(stop),
      event === "start"
        ? ""
        : lines(comes, waits && make("small", {}, "wait to ", make("b", {}, waits))),
      event === "end" ? "" : clockText(departure),
      whoCell(stop),
      whereCell(stop),
      bookedCell(stop),
      lines(loadText(stop), small(stop.vehicle.kwh && `${stop.kwh} kWh`)),
      "☐",
    ],
    { className: event },
  );
}

// The driver must take the right orders, so each has a box to tick.
function ordersRow(title, hauls, event) {
  const entry = (haul) => [" ", make("span", {}, "☐ ", make("b", {}, haul.id), needsNote(haul))];
  const cell = make("td", { colSpan: SHEET_HEADINGS.length - 1 }, title, ...hauls.flatMap(entry));
  return hauls.length ? [make("tr", { className: `orders ${event}` }, make("td"), cell)] : [];
}

function rowsOf(stop) {
  return [
    stopRow(stop),
    ...ordersRow("Unload:", stop.unloaded, stop.event),
    ...ordersRow("Load, in the order of delivery:", stop.loaded, stop.event),
  ];
}

function plannedWaitRow(wait) {
  const what = [clockText(wait.begins), clockText(wait.ends), waitText(wait), wait.node];
  return rowOf(["", ...what, "", "", "☐"], { className: "wait" });
}

// The title is in the table's head, which a browser repeats on every page.
function sheetOf(vehicle) {
  const { id, begins, ends, distance, drivesAs, kept } = vehicle;
  const about = [
    drivesAs,
    ...kept.map((entry) => entry.join(": ")),
    `${clockText(begins)}–${clockText(ends)}`,
    lengthText(distance),
    ...shiftTexts(vehicle),
    document.querySelector("h1").textContent,
  ];
  const title = make(
    "th",
    { colSpan: SHEET_HEADINGS.length },
    make("h2", {}, `Vehicle ${id} · ${dayText(begins)}`),
    make("p", {}, about.filter(Boolean).join(" · ")),
  );
  const rows = stopsAndWaits(vehicle).flatMap((row) => (row.event ? rowsOf : plannedWaitRow)(row));
  const table = tableOf(SHEET_HEADINGS, rows);
  table.tHead.prepend(make("tr", {}, title));
  return make("section", {}, table);
}
