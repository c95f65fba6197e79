// Times, lengths and stops as the reader sees them.

import { countOf, day, errandEvents, plan } from "./plan.js";

const DAY_SECONDS = 86400;
const UNIT_NAMES = { mile: "mi", km: "km", meter: "m", foot: "ft" };
const LARGER_NAMES = { meter: ["km", 1000], foot: ["mi", 5280] };
const VERBS = {
  pickup: "Pick up",
  delivery: "Drop off",
  transfer: "Hand over",
  start: "Start",
  end: "End",
  break: "Break",
  reload: "Reload",
  charge: "Charge",
};

const isBrief = plan.conflicts || day.length * plan.tickSeconds < 1800;
const showsSeconds = isBrief && plan.tickSeconds % 60 > 0;
const numberFormats = [0, 1, 2].map(
  (digits) =>
    new Intl.NumberFormat("en", { minimumFractionDigits: digits, maximumFractionDigits: digits }),
);

// By the clocks, which may have changed since the first midnight.
function secondsOf(ticks) {
  const elapsed = Math.floor(ticks * plan.tickSeconds + 1e-6);
  return elapsed + (plan.clockChanges.findLast(([from]) => from <= elapsed)?.[1] ?? 0);
}

const daysOf = (ticks) => Math.floor(secondsOf(ticks) / DAY_SECONDS);

export function dateText(ticks) {
  const date = new Date(Date.parse(plan.firstDate) + daysOf(ticks) * DAY_SECONDS * 1000);
  return date.toJSON()?.slice(0, 10) ?? "";
}

// Without dates, a line to write it on.
export function dayText(ticks) {
  const date = dateText(ticks);
  if (!date) return `${plan.weekday ?? "Date"} ____________`;
  return `${new Date(date).toLocaleDateString("en", { weekday: "long", timeZone: "UTC" })} ${date}`;
}

// With dates, a time on another day than the first says which. Without, it counts on: 25:10.
export function clockText(ticks) {
  if (ticks === null || ticks === undefined) return "";
  const seconds = secondsOf(ticks) % (plan.firstDate ? DAY_SECONDS : Infinity);
  const parts = [seconds / 3600, (seconds / 60) % 60, seconds % 60].slice(0, 2 + showsSeconds);
  const text = parts.map((part) => `${Math.floor(part)}`.padStart(2, "0")).join(":");
  const isLater = plan.firstDate && daysOf(ticks) !== daysOf(day.begins);
  return isLater ? `${dateText(ticks).slice(5)} ${text}` : text;
}

export function numberText(value, decimals = 1) {
  return Number.isFinite(value) ? numberFormats[decimals].format(value) : "";
}

export function durationText(ticks) {
  if (!Number.isFinite(ticks)) return "";
  const seconds = ticks * plan.tickSeconds;
  return showsSeconds && seconds < 120
    ? `${numberText(seconds, 0)} s`
    : `${numberText(seconds / 60)} min`;
}

export function inReadableUnit(length, unit = plan.lengthUnit) {
  const [larger, size] = LARGER_NAMES[unit] ?? [];
  return length >= size ? [length / size, larger] : [length, UNIT_NAMES[unit]];
}

export function lengthText(length) {
  if (!Number.isFinite(length)) return "";
  const [value, unit] = inReadableUnit(length);
  return `${numberText(value, unit === "m" || unit === "ft" ? 0 : 1)} ${unit}`;
}

export function stopText({ event, passenger, note }) {
  if (note) return note[0].toUpperCase() + note.slice(1);
  const verb = event === "pickup" && passenger.before ? "Take over" : VERBS[event];
  return `${verb} ${passenger?.id ?? ""}`.trim();
}

export function countText(count, noun) {
  return count ? `${count} ${noun}${count === 1 ? "" : "s"}` : "";
}

// What a vehicle's day has besides its stops.
export function shiftTexts(vehicle) {
  const { overtime, ends, outOfService } = vehicle;
  return [
    outOfService && "out of service",
    ...errandEvents.map((event) => countText(countOf(vehicle, event), event)),
    overtime && `${durationText(overtime)} overtime, from ${clockText(ends - overtime)}`,
  ];
}

export function waitText({ other }) {
  if (!plan.conflicts) return "Stand by";
  return other === null ? "Wait" : `Wait for ${other}`;
}

export function lateText({ event, start, closes }) {
  const isLate = event !== "break" && closes !== null && start > closes;
  return isLate ? `${Math.ceil(((start - closes) * plan.tickSeconds) / 60)} min late` : "";
}

// Latitude first, as a navigation app takes it.
export function pointText({ booked } = {}, place = undefined) {
  const degrees = (lat, lon) => `${lat.toFixed(5)}, ${lon.toFixed(5)}`;
  if (booked) return booked[2] ? degrees(booked[1], booked[0]) : `${booked[0]}, ${booked[1]}`;
  const point = plan.map?.onEarth && place?.point?.wrap();
  return point ? degrees(point.lat, point.lng) : "";
}

// The address, else the place as it was booked.
export function placeText(booking, place, node = "") {
  return booking?.address ?? (booking?.booked ? pointText(booking) : place ? node + place.id : "");
}

const furtherTexts = (loads) => loads.map((load, at) => load && `${load} ${plan.loadNames[at]}`);

export function needsText({ loads: [seats, ...further], skills }) {
  const room = plan.carriesPeople
    ? [countText(seats, "seat"), ...furtherTexts(further)]
    : [...furtherTexts(further), seats && `load ${seats}`];
  return [...room, ...skills].filter(Boolean).join(", ");
}

export function windowText({ opens = null, closes }) {
  if (opens === null) return closes === null ? "" : `by ${clockText(closes)}`;
  return closes === null ? `from ${clockText(opens)}` : `${clockText(opens)}–${clockText(closes)}`;
}

// With a comma, "4, 820 kg" would read as one number.
export function loadText({ loads: [seats, ...further] }) {
  const amounts = [seats, ...furtherTexts(further)].filter(Boolean);
  return amounts.map((amount) => `${amount}`.replace(" ", "\u00a0")).join(" · ") || "0";
}
