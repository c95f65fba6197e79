// The vehicles and the passengers, a page at a time. A heading sorts, and a row picks out.

import { chooseAndShow, onChoice } from "./choice.js";
import { button, byId, make, pickable, redraw, rowOf, tableOf } from "./dom.js";
import { countOf, errandEvents, passengers, vehicles } from "./plan.js";
import { clockText, durationText, lengthText, numberText, placeText } from "./words.js";

const PAGE_ROWS = 12;
const collator = new Intl.Collator("en", { numeric: true });

// Each column has its heading, its value, and how that is written.
const VEHICLE_COLUMNS = [
  ["Vehicle", (v) => v.id],
  ["Class", (v) => v.drivesAs],
  ["Served", (v) => (passengers.length ? v.served : null)],
  ["Starts", (v) => v.begins, clockText],
  ["Ends", (v) => v.ends, clockText],
  ["Distance", (v) => v.distance, lengthText],
  ["Reloads", (v) => (errandEvents.includes("reload") ? countOf(v, "reload") : null)],
  ["Charges", (v) => (errandEvents.includes("charge") ? countOf(v, "charge") : null)],
  ["Overtime", (v) => v.overtime, durationText],
  ["Held up", (v) => v.heldUp, durationText],
  ["Cost", (v) => v.cost, (cost) => numberText(cost, 2)],
];
const PASSENGER_COLUMNS = [
  ["Request", (p) => p.id],
  ["Vehicle", (p) => p.vehicle?.id ?? (p.leftOut ? "not served" : "alternative served")],
  ["From", (p) => p.from && placeText(p.bookings[0], p.from)],
  ["To", (p) => p.to && placeText(p.bookings[1], p.to)],
  ["Released", (p) => p.release, clockText],
  ["Loaded", (p) => p.loadedAt?.start, clockText],
  ["Pickup", (p) => p.pickup?.start, clockText],
  ["Drop-off", (p) => p.delivery?.start, clockText],
  ["Wait", (p) => p.wait, durationText],
  ["Ride", (p) => p.ride, durationText],
  ["Direct", (p) => p.direct, durationText],
];

const isBlank = (value) => value === null || value === undefined || Number.isNaN(value);

export function drawTables() {
  const showVehicle = pagedTable("vehicles", "Vehicles", [...vehicles], VEHICLE_COLUMNS);
  const showPassenger = pagedTable("passengers", "Requests", [...passengers], PASSENGER_COLUMNS);
  onChoice(({ vehicle, passenger }) => {
    showVehicle((each) => each === vehicle);
    showPassenger((each) => (passenger ? each === passenger : vehicle && each.vehicle === vehicle));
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
function pagedTable(id, title, items, allColumns) {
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
    return pickable(rowOf(cells, properties), () => chooseAndShow(item));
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
