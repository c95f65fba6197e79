// A live day's requests as the dispatcher saw them: each from its booking, and the refusals.

import { byId, make } from "./dom.js";
import { markerAt } from "./highlight.js";
import { countUpTo, passengers, plan, tallies } from "./plan.js";
import { clickable } from "./routes.js";
import { clockText, numberText } from "./words.js";

const REFUSAL_TICKS = 300 / plan.tickSeconds; // for which it stays on the map
const WAITING = { color: "#7a4a00", weight: 1, fillColor: "#ffb020", fillOpacity: 1 };

// Returns what shows them at a time.
export function playBookings(map) {
  const showMarks = map ? drawBookings(map) : () => {};
  byId("tallies").hidden = false;
  return (time) => {
    const counts = tallies.map(({ name, times }) =>
      make("span", {}, make("b", {}, numberText(countUpTo(times, time), 0)), ` ${name}`),
    );
    byId("tallies").replaceChildren(...counts);
    showMarks(time);
  };
}

function drawBookings(map) {
  map.getPane("routes").classList.add("backdrop");
  const renderer = L.svg({ pane: "bookings" });
  const radius = passengers.length > 300 ? 3 : 5;
  const shown = passengers.flatMap((passenger) => {
    const { id, booked, answered, leftOut, stops } = passenger;
    const point = (passenger.from ?? passenger.to)?.point;
    if (!point) return [];
    const waiting = {
      begins: booked,
      ends: stops[0]?.start ?? answered ?? booked,
      draw: () => L.circleMarker(point, { ...WAITING, renderer, radius, className: "waiting" }),
      describe: () => `${id}, booked at ${clockText(booked)}`,
    };
    const refusal = {
      begins: answered,
      ends: answered + REFUSAL_TICKS,
      draw: () => markerAt(point, make("i", { className: "refusal" })),
      describe: () => `${id}, refused at ${clockText(answered)}`,
    };
    const spells = leftOut && answered !== null ? [waiting, refusal] : [waiting];
    return spells.map((spell) => ({ ...spell, passenger, mark: null }));
  });
  // Marks are made only while they show, as a day has thousands.
  return (time) => {
    for (const spell of shown) {
      if (spell.begins <= time && time < spell.ends) {
        spell.mark ??= clickable(spell.draw(), spell.passenger, spell.describe).addTo(map);
      } else if (spell.mark) {
        spell.mark.remove();
        spell.mark = null;
      }
    }
  };
}
