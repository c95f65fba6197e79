// What replanning has changed, in words for the dispatcher and the drivers.

import { isDone, passengers, plan } from "./plan.js";
import { clockText } from "./words.js";

const riders = new Map(passengers.map((passenger) => [passenger.id, passenger]));

export const changes = (plan.changes ?? []).map((row) => ({
  ...row,
  passenger: riders.get(row.id),
}));
const changeOf = new Map(changes.map((change) => [change.id, change]));

export const replannedText = () => `Replanned at ${clockText(plan.now)}`;

export function changeText({ kind, newVehicle }) {
  if (kind === "new" && !newVehicle) return "new, not served";
  return { vehicle: "other vehicle", time: "other time" }[kind] ?? kind;
}

// Nothing for a stop that is done, or as it was.
export function stopChangeText(stop) {
  const { event, passenger, start } = stop;
  if (!passenger || isDone(stop)) return "";
  if (event === "transfer") {
    const next = passenger.after?.pickup;
    if (!next) return "No vehicle takes over";
    return `Vehicle ${next.vehicle.id} takes over at ${clockText(next.start)}`;
  }
  const change = changeOf.get(passenger.id);
  if (!change) return "";
  if (change.kind === "new") return "New stop";
  const was = clockText(change.oldTimes[Number(event === "delivery")]);
  const isTakenOver = passenger.before && event === "pickup";
  const text = [
    change.kind === "vehicle" && `moved here from vehicle ${change.oldVehicle}`,
    !isTakenOver && was && was !== clockText(start) && `time was ${was}`,
  ]
    .filter(Boolean)
    .join(", ");
  return text && text[0].toUpperCase() + text.slice(1);
}

// The requests that a vehicle no longer has, in the order in which it had them.
export function takenOff({ id }) {
  const firstTime = ({ oldTimes }) => oldTimes[0] ?? oldTimes[1];
  return changes
    .filter(({ oldVehicle, newVehicle }) => oldVehicle === id && newVehicle !== id)
    .sort((a, b) => firstTime(a) - firstTime(b))
    .map((change) => ({
      ...change,
      time: firstTime(change),
      fate: change.newVehicle ? `moved to vehicle ${change.newVehicle}` : change.kind,
    }));
}
