// Beside the map: the chosen vehicle's stops, or the chosen passenger's trip.

import { stopChangeText } from "./changes.js";
import { choose, onChoice } from "./choice.js";
import { button, byId, make, pickable, redraw, reveal, rowOf, swatch, tableOf } from "./dom.js";
import { orderText } from "./highlight.js";
import {
  classes,
  errandEvents,
  isDone,
  passengers,
  plan,
  ridersWith,
  stopsAndWaits,
} from "./plan.js";
import { LINE_STYLES } from "./routes.js";
import { printSheets } from "./sheets.js";
import {
  clockText,
  durationText,
  lateText,
  lengthText,
  loadText,
  needsText,
  placeText,
  shiftTexts,
  stopText,
  waitText,
  windowText,
} from "./words.js";

const MOST_FELLOWS = 12;
const ERRAND_PLACES = { reload: "Where vehicles reload", charge: "A charger that is used" };

export function followInPanel() {
  const panel = byId("panel");
  const show = ({ vehicle, passenger, idle }) => {
    const parts = [
      ...(passenger ? aboutPassenger(passenger) : []),
      ...(vehicle ? aboutVehicle(vehicle, passenger) : []),
      ...(idle ? aboutIdle(idle) : []),
    ];
    const close = button("Show all", () => choose(), "close");
    redraw(panel, ...(parts.length ? [close, ...parts] : legend()));
    panel.scrollTop = 0;
    const first = panel.querySelector(".picked");
    if (first) reveal(first, panel.querySelector(".stops"));
  };
  onChoice(show);
  show({});
}

function classEntry(name) {
  const line = make("i", { className: "class" });
  line.style.borderTopStyle = LINE_STYLES[classes.indexOf(name) % LINE_STYLES.length].name;
  return make("li", {}, line, `Drives as ${name}`);
}

function legend() {
  const entry = (className, text) => make("li", {}, make("i", { className }), text);
  const hasRequests = passengers.length > 0 && !plan.live;
  return [
    make("h3", {}, "Pick one out"),
    make("p", {}, "Click a route, a stop, a vehicle or a row, or search."),
    make(
      "ul",
      { className: "legend" },
      hasRequests && entry("pickup", "Pickup, in its vehicle's colour"),
      hasRequests && entry("delivery", "Drop-off"),
      plan.live && entry("waiting", "A request, from booking to pickup"),
      plan.live && entry("refusal", "A refusal, for five minutes"),
      entry("start", "Where a vehicle starts"),
      entry("end", "Where it ends"),
      ...errandEvents.map((event) => entry(event, ERRAND_PLACES[event])),
      ...classes.map(classEntry),
      entry("busy", "Shaded roads: the darker, the more used"),
      entry("moving", "A vehicle, at the slider's time"),
      hasRequests &&
        passengers.some(({ leftOut }) => leftOut) &&
        entry("unserved", "A request that is not served"),
    ),
  ];
}

function facts(entries) {
  const known = entries.filter(([, value]) => value);
  return make(
    "dl",
    {},
    ...known.flatMap(([name, value]) => [make("dt", {}, name), make("dd", {}, value)]),
  );
}

function visitText(stop, booking, place) {
  if (!place && !booking.address) return "";
  const [where, asked] = [placeText(booking, place, "node "), windowText(booking)];
  const notes = [asked && `booked ${asked}`, stop && lateText(stop)].filter(Boolean).join(", ");
  return `${stop ? `${clockText(stop.start)} at ` : ""}${where}${notes && ` (${notes})`}`;
}

function handlingText(stop) {
  const where = stop && placeText(stop.booking, stop.place, "node ");
  return stop && clockText(stop.start) + (where && ` at ${where}`);
}

function linksTo(others) {
  const links = others
    .slice(0, MOST_FELLOWS)
    .flatMap((other) => [", ", button(other.id, () => choose(other), "plain link")]);
  const more = others.length > MOST_FELLOWS && ` and ${others.length - MOST_FELLOWS} more`;
  return others.length ? make("span", {}, ...links.slice(1), more) : "nobody";
}

function linkedWith(passenger) {
  const isLinked = (other) => other !== passenger && other.allOrNone === passenger.allOrNone;
  return passenger.allOrNone && linksTo(passengers.filter(isLinked));
}

// Another part of a ride that was handed over.
function partLink(part) {
  const text = part?.vehicle ? `vehicle ${part.vehicle.id}` : "no vehicle";
  return part && button(text, () => choose(part), "plain link");
}

function aboutPassenger(passenger) {
  const { id, from, to, bookings, pickup, delivery, wait, ride, direct, reason } = passenger;
  return [
    make("h3", {}, `Request ${id}`),
    facts([
      ["Not served", !passenger.after && reason],
      ...passenger.kept,
      ["Booked", clockText(passenger.booked)],
      ["Answered", clockText(passenger.answered)],
      ["Promised", clockText(passenger.promised)],
      ["Taken over from", partLink(passenger.before)],
      ["Handed over to", partLink(passenger.after)],
      ["Released", clockText(passenger.release)],
      ["Loaded", handlingText(passenger.loadedAt)],
      ["From", visitText(pickup, bookings[0], from)],
      ["To", visitText(delivery, bookings[1], to)],
      ["Unloaded", handlingText(passenger.unloadedAt)],
      ["Needs", needsText(passenger)],
      ["Wait", durationText(wait)],
      ["Ride", ride !== null && `${durationText(ride)}, direct ${durationText(direct)}`],
      ["Rides with", passenger.vehicle && linksTo(ridersWith(passenger))],
      ["Only with", linkedWith(passenger)],
    ]),
  ];
}

function aboutIdle({ id, drivesAs, kept, outOfService }) {
  const about = facts([["Class", drivesAs], ...kept]);
  const state = outOfService ? "It is out of service." : "It serves nobody.";
  return [make("h3", {}, `Vehicle ${id}`), make("p", {}, state), about];
}

function waitRow(wait) {
  const where = wait.node ?? (wait.place ? `node ${wait.place.id}` : "its start");
  const text = `${waitText(wait)} at ${where}, until ${clockText(wait.ends)}`;
  return rowOf(["", clockText(wait.begins), text, ""], { className: "wait" });
}

function aboutVehicle(vehicle, passenger) {
  const { id, colour, begins, ends, distance, served, heldUp, drivesAs, kept } = vehicle;
  const stopRow = (stop) => {
    const note = isDone(stop) ? "Done" : stopChangeText(stop);
    const what = make("span", {}, stopText(stop), note && make("small", {}, note));
    const cells = [orderText(stop), clockText(stop.start), what, loadText(stop)];
    const row = rowOf(vehicle.kwh ? [...cells, stop.kwh] : cells, {
      className: passenger && stop.passenger === passenger ? "picked" : stop.event,
      name: `stop ${stop.order}`,
    });
    return pickable(row, () => choose(stop.passenger ?? vehicle));
  };
  const rows = stopsAndWaits(vehicle).map((each) => (each.event ? stopRow(each) : waitRow(each)));
  const summary = [
    drivesAs,
    ...kept.map(([, text]) => text),
    `${clockText(begins)}–${clockText(ends)}`,
    lengthText(distance),
    served && `${served} served`,
    ...shiftTexts(vehicle),
    heldUp && `held up ${durationText(heldUp)}`,
  ];
  const headings = ["", "Time", "Stop", "Load", ...(vehicle.kwh ? ["kWh"] : [])];
  return [
    make("h3", {}, swatch(colour), `Vehicle ${id}`),
    make("p", { className: "note" }, summary.filter(Boolean).join(" · ")),
    make("div", { className: "stops" }, tableOf(headings, rows)),
    button("Print this driver's sheet", () => printSheets([vehicle])),
  ];
}
