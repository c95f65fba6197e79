// The plan, from the data that plan_data.py wrote into the page. Times are in ticks.

import { byId } from "./dom.js";

export const PLANE_STEPS = 200; // to one of Leaflet's units

export const plan = JSON.parse(byId("plan").textContent);

function toLatLng(x, y) {
  const { onEarth, corner, step } = plan.map;
  return onEarth
    ? L.latLng(corner[1] + y * step, corner[0] + x * step)
    : L.latLng(y / PLANE_STEPS, x / PLANE_STEPS);
}

export function unpackLines(name) {
  const { sizes, steps } = plan.map?.[name] ?? { sizes: [] };
  let [x, y, at] = [0, 0, 0];
  const next = () => {
    x += steps[at++];
    y += steps[at++];
    return toLatLng(x, y);
  };
  return sizes.map((size) => Array.from({ length: size }, next));
}

export const roads = unpackLines("roads");

const placePoints = unpackLines("places");
const places = plan.placeIds.map((id, number) => ({ id, point: placePoints[number]?.[0] }));

// By their numbers. An excerpt has gaps, and a ride that was handed over has several parts.
const rides = plan.passengers.map(
  (row) =>
    row && { ...row, kind: "Request", from: places[row.from], to: places[row.to], stops: [] },
);
for (const whole of rides.filter((ride) => ride?.firstParts)) {
  const parts = [...whole.firstParts.map((number) => rides[number]), whole];
  for (const [at, part] of parts.entries()) {
    Object.assign(part, { firstPart: parts[0], before: parts[at - 1], after: parts[at + 1] });
  }
}
export const passengers = rides.filter((ride) => ride && !ride.after);

// Of a replanned day.
export const isReplanned = plan.now !== undefined;
export const isDone = ({ start }) => isReplanned && start < plan.now;

export const classes = [...new Set(plan.vehicles.map((row) => row.drivesAs).filter(Boolean))];

// What is done at a depot or a charger: which hauls go on, and which come off.
function readDuty(stop, { note, charger, on = [], off = [] }) {
  const [loaded, unloaded] = [on, off].map((numbers) => numbers.map((at) => rides[at]));
  Object.assign(stop, { note, charger, loaded, unloaded });
  for (const haul of loaded) haul.loadedAt = stop;
  for (const haul of unloaded) haul.unloadedAt = stop;
}

function readStop(cells, order, vehicle) {
  const stop = Object.fromEntries(plan.stopFields.map((field, at) => [field, cells[at]]));
  Object.assign(stop, {
    order,
    vehicle,
    place: places[stop.place],
    passenger: rides[stop.passenger],
    aboard: vehicle.aboard[order],
    roadsBefore: vehicle.roadsBefore[order],
    kwh: vehicle.kwh?.[order],
  });
  const bookings = stop.passenger?.bookings ?? vehicle.depots;
  const role = stop.event === "transfer" ? "delivery" : stop.event;
  stop.booking =
    vehicle.errandBookings[order] ?? bookings[Number(role === "delivery" || role === "end")];
  readDuty(stop, vehicle.duties?.[order] ?? {});
  if (stop.passenger) {
    Object.assign(stop.passenger, { vehicle, [role]: stop }).stops.push(stop);
  }
  return stop;
}

export function runningTotals(steps) {
  let total = 0;
  return Float64Array.from(steps, (step) => {
    total += step;
    return total;
  });
}

function readVehicle(row) {
  const vehicle = { ...row, kind: "Vehicle" };
  const stops = row.stops.map((cells, order) => readStop(cells, order, vehicle));
  for (const stop of stops) {
    if (stop.event === "break") stop.booking = stops[stop.order - 1].booking;
  }
  for (const wait of row.waits) wait.place = places[wait.place];
  const riders = stops.map((stop) => stop.passenger).filter((ride) => ride && !ride.after);
  return Object.assign(vehicle, {
    stops,
    times: runningTotals(row.ticks), // of entering and of leaving each road
    begins: stops[0].departure,
    ends: stops.at(-1).departure,
    served: new Set(riders).size,
    distance: stops.reduce((sum, stop) => sum + (stop.distance ?? Number.NaN), 0),
  });
}

export const vehicles = plan.vehicles.map(readVehicle);
export const countOf = ({ stops }, event) => stops.filter((stop) => stop.event === event).length;

// Those of the two that the plan has.
export const errandEvents = ["reload", "charge"].filter((event) =>
  vehicles.some((vehicle) => countOf(vehicle, event)),
);
export const idleVehicles = plan.idle.map((row) => ({ ...row, kind: "Vehicle", isIdle: true }));

// When each count of a live day rises by one.
export const tallies = Object.entries(plan.live ?? {}).map(([name, gaps]) => ({
  name,
  times: runningTotals(gaps),
}));

// What was known from the start does not lengthen the day.
const moments = [
  ...vehicles.flatMap(({ begins, ends }) => [begins, ends]),
  ...tallies.flatMap(({ times }) => [times.find(Boolean), times.at(-1)]).filter(Boolean),
  ...(isReplanned ? [plan.now] : []),
];
const firstTick = moments.reduce((a, b) => Math.min(a, b), moments[0] ?? 0);
const lastTick = moments.reduce((a, b) => Math.max(a, b), firstTick + 1);
export const day = { begins: firstTick, ends: lastTick, length: lastTick - firstTick };

// The first and last stop of a ride. A haul's begins or ends at a depot or a reload.
export function rideOf({ vehicle, pickup, delivery, loadedAt, unloadedAt }) {
  return [pickup ?? loadedAt ?? vehicle.stops[0], delivery ?? unloadedAt ?? vehicle.stops.at(-1)];
}

// The others who are on board at any time of a ride.
export function ridersWith(passenger) {
  const [from, to] = rideOf(passenger);
  const shares = ([boards, alights]) => boards.order < to.order && alights.order > from.order;
  const all = new Set(passenger.vehicle.stops.map((stop) => stop.passenger));
  return [...all].filter((other) => other && other !== passenger && shares(rideOf(other)));
}

// Its stops, and after each the waits on the way to the next.
export function stopsAndWaits({ stops, waits }) {
  const told = waits.filter(({ begins, ends }) => ends - begins >= plan.shortestWait);
  return stops.flatMap((stop) => [stop, ...told.filter(({ after }) => after === stop.order)]);
}

export function lineOf(vehicle, from = vehicle.stops[0], to = vehicle.stops.at(-1)) {
  const own = vehicle.roads.slice(from.roadsBefore, to.roadsBefore);
  return own.flatMap((road, at) => roads[road]?.slice(at ? 1 : 0) ?? []);
}

// How many of these, which rise, have come by that time.
export function countUpTo(items, time, timeOf = (item) => item) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    [low, high] = timeOf(items[middle]) <= time ? [middle + 1, high] : [low, middle];
  }
  return low;
}
