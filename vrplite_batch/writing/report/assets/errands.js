// The places on the map where vehicles reload or charge.

import { make } from "./dom.js";
import { markerAt } from "./highlight.js";
import { errandEvents, vehicles } from "./plan.js";
import { countText, placeText } from "./words.js";

// One mark for each place, as many vehicles come to the same.
export function drawErrands(map) {
  const stops = vehicles.flatMap((vehicle) => vehicle.stops).filter(({ place }) => place?.point);
  for (const event of errandEvents) {
    const own = stops.filter((stop) => stop.event === event);
    for (const place of new Set(own.map((stop) => stop.place))) {
      const there = own.filter((stop) => stop.place === place);
      const { charger, booking } = there[0];
      const name = charger ? `charger ${charger}` : placeText(booking, place, "node ");
      markerAt(place.point, make("i", { className: `errand ${event}` }))
        .bindTooltip(make("span", {}, `${countText(there.length, event)} at ${name}`))
        .addTo(map);
    }
  }
}
