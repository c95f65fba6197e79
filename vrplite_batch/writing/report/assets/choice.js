// The vehicle or passenger that is picked out, which every view follows.

import { byId } from "./dom.js";

const followers = [];

export function onChoice(follow) {
  followers.push(follow);
}

// Without an argument, nothing is picked out. An idle vehicle has no route to show.
export function choose(chosen) {
  const passenger = chosen?.kind === "Request" ? chosen : undefined;
  const idle = chosen?.isIdle ? chosen : undefined;
  const vehicle = passenger ? passenger.vehicle : idle ? undefined : chosen;
  for (const follow of followers) follow({ vehicle, passenger, idle });
}

// For a choice made where the map and the panel may be out of view.
export function chooseAndShow(chosen) {
  choose(chosen);
  const { top, bottom } = byId("panel").getBoundingClientRect();
  if (top < 0 || bottom > window.innerHeight) {
    byId("panel").scrollIntoView({ behavior: "smooth", block: "end" });
  }
}
