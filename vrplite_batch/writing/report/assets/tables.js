// The vehicles and the passengers, a page at a time. A heading sorts, and a row picks out.

import { changes, changeText } from "./changes.js";
import { chooseAndShow, onChoice } from "./choice.js";
import { button, byId, make, pickable, redraw, rowOf, tableOf } from "./dom.js";
import { countOf, errandEvents, idleVehicles, passengers, plan, vehicles } from "./plan.js";
import { clockText, durationText, lengthText, numberText, placeText } from "./words.js";

const PAGE_ROWS = 12;
const collator = new Intl.Collator("en", { numeric: true });

// Each column has its heading, its value, and how that is written.
const VEHICLE_COLUMNS = [
  ["Vehicle", (v) => v.id],
  ["Status", (v) => (v.outOfService ? "out of service" : null)],
  ["Class", (v) => v.drivesAs],
  ["Served", (v) => (passengers.length ? (v.served ?? 0) : null)],
  ["Starts", (v) => v.begins, clockText],
  ["Ends", (v) => v.ends, clockText],
  ["Distance", (v) => v.distance, lengthText],
  ["Reloads", (v) => (errandEvents.includes("reload") && v.stops ? countOf(v, "reload") : null)],
  ["Charges", (v) => (errandEvents.includes("charge") && v.stops ? countOf(v, "charge") : null)],
  ["Overtime", (v) => v.overtime, durationText],
  ["Held up", (v) => v.heldUp, durationText],
  ["Cost", (v) => v.cost, (cost) => numberText(cost, 2)],
];
const PASSENGER_COLUMNS = [
  ["Request", (p) => p.id],
  ["Vehicle", (p) => p.vehicle?.id ?? (p.leftOut ? "not served" : "alternative served")],
  ["Taken over from", (p) => p.before?.vehicle.id],
  ["From", (p) => boarding(p).from && placeText(boarding(p).bookings[0], boarding(p).from)],
  ["To", (p) => p.to && placeText(p.bookings[1], p.to)],
  ["Booked", (p) => p.booked, clockText],
  ["Promised", (p) => p.promised, clockText],
  ["Released", (p) => p.release, clockText],
  ["Loaded", (p) => p.loadedAt?.start, clockText],
  ["Pickup", (p) => boarding(p).pickup?.start, clockText],
  ["Drop-off", (p) => p.delivery?.start, clockText],
  ["Wait", (p) => p.wait, durationText],
  ["Ride", (p) => p.ride, durationText],
  ["Direct", (p) => p.direct, durationText],
];
const CHANGE_COLUMNS = [
  ["Request", (c) => c.id],
  ["Change", changeText],
  ["Vehicle was", (c) => c.oldVehicle || null],
  ["Vehicle", (c) => c.newVehicle || null],
  ["Pickup was", (c) => c.oldTimes[0], clockText],
  ["Pickup", (c) => c.newTimes[0], clockText],
  ["Drop-off was", (c) => c.oldTimes[1], clockText],
  ["Drop-off", (c) => c.newTimes[1], clockText],
  ["Details", (c) => c.kept.map(([, text]) => text).join(" · ") || null],
];

const boarding = (passenger) => passenger.firstPart ?? passenger;
const isBlank = (value) => value === null || value === undefined || Number.isNaN(value);

export function drawTables() {
  const fleet = [...vehicles, ...idleVehicles.filter(({ outOfService }) => outOfService)];
  const showVehicle = pagedTable("vehicles", "Vehicles", fleet, VEHICLE_COLUMNS);
  const showPassenger = pagedTable("passengers", "Requests", [...passengers], PASSENGER_COLUMNS);
  const subjectOf = (change) =>
    change.passenger ?? fleet.find(({ id }) => id === change.oldVehicle);
  const title = `Changes at ${clockText(plan.now)}`;
  const showChange = pagedTable("changes", title, [...changes], CHANGE_COLUMNS, subjectOf);
  onChoice(({ vehicle, passenger }) => {
    showChange(({ id, oldVehicle, newVehicle }) =>
      passenger ? id === passenger.id : vehicle && [oldVehicle, newVehicle].includes(vehicle.id),
    );
    showVehicle((each) => each === vehicle);
    showPassenger((each) =>
      passenger ? each.id === passenger.id : vehicle && each.vehicle === vehicle,
    );
  });
  const unserved = passengers.filter(({ leftOut }) => leftOut);
  for (const [at, row] of document.querySelectorAll("#unserved tbody tr").entries()) {
    pickable(row, () => chooseAndShow(unserved[at]));
  }
}

function comparing(value, sign) {
  return (one, other) => {
    const [a, b] = [value(one), value(other)];
    if (isBlank(a) || isBlank(b)) return isBlank(a) - isBlank(b);
    return sign * (typeof a === "string" ? collator.compare(a, b) : a - b);
  };
}

// Returns what picks out rows, by a test. Several are brought together at the top.
function pagedTable(id, title, items, allColumns, subjectOf = (item) => item) {
  const columns = allColumns.filter(([, value]) => items.some((item) => !isBlank(value(item))));
  let [shown, first, isPicked, sorted, sign] = [items, 0, () => false, null, 1];
  const turnTo = (row) => {
    first = row;
    draw();
  };
  const sortBy = (column) => {
    [sign, sorted] = [sorted === column ? -sign : 1, column];
    shown = items.sort(comparing(column[1], sign));
    turnTo(0);
  };
  const heading = (column) => {
    const mark = sorted === column ? (sign > 0 ? " ▲" : " ▼") : "";
    return button(column[0] + mark, () => sortBy(column), "plain", column[0]);
  };
  const row = (item) => {
    const cells = columns.map(([, value, text = String]) =>
      isBlank(value(item)) ? "" : text(value(item)),
    );
    const properties = { className: isPicked(item) ? "picked" : "", name: `row ${item.id}` };
    return pickable(rowOf(cells, properties), () => chooseAndShow(subjectOf(item)));
  };
  const draw = (rows = shown.slice(first, first + PAGE_ROWS)) => {
    const table = tableOf(columns.map(heading), rows.map(row));
    const pages = pager(first, items.length, turnTo);
    redraw(byId(id), make("h2", {}, title), make("div", { className: "wide" }, table), pages);
  };
  if (!items.length) return () => {};
  draw();
  window.addEventListener("beforeprint", () => byId("sheets").firstChild || draw(shown));
  window.addEventListener("afterprint", () => draw());
  return (test) => {
    const picked = items.filter(test);
    isPicked = test;
    shown = picked.length > 1 ? [...picked, ...items.filter((item) => !test(item))] : items;
    const at = picked.length ? shown.indexOf(picked[0]) : first;
    turnTo(at - (at % PAGE_ROWS));
  };
}

function pager(first, count, turnTo) {
  const last = Math.min(first + PAGE_ROWS, count);
  const turn = (text, row, disabled) =>
    Object.assign(
      button(text, () => turnTo(row)),
      { disabled },
    );
  return make(
    "div",
    { className: "toolbar", hidden: count <= PAGE_ROWS },
    turn("Previous", first - PAGE_ROWS, first === 0),
    turn("Next", last, last === count),
    `${first + 1} to ${last} of ${numberText(count, 0)}`,
  );
}
