// Finds a vehicle or a passenger by any part of its id, its addresses or its kept columns.

import { choose, chooseAndShow } from "./choice.js";
import { button, byId, make } from "./dom.js";
import { idleVehicles, passengers, vehicles } from "./plan.js";

const MOST_MATCHES = 8;

const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

function textsOf({ id, kept, bookings = [] }) {
  return [id, ...kept.map(([, text]) => text), ...bookings.flatMap(({ address }) => address ?? [])];
}

// Each with the text that holds every word. The shortest comes first, and an id before the rest.
function matching(query) {
  const words = folded(query).split(/[\s,]+/);
  const holdsAll = (text) => words.every((word) => folded(text).includes(word));
  const found = [...vehicles, ...idleVehicles, ...passengers].flatMap((item) => {
    const text = textsOf(item).find(holdsAll);
    return text === undefined ? [] : { item, text, isOther: text !== item.id };
  });
  return found.sort((a, b) => a.isOther - b.isOther || a.text.length - b.text.length);
}

export function offerSearch() {
  const [input, list] = [byId("search"), byId("matches")];
  const entry = ({ item, text, isOther }) => {
    const take = () => {
      list.hidden = true;
      // A phone's keyboard would go on covering the result.
      if (matchMedia("(pointer: coarse)").matches) input.blur();
      else input.focus();
      chooseAndShow(item);
    };
    const more = isOther ? `: ${text}` : item.isIdle ? " (idle)" : "";
    return make("li", {}, button(`${item.kind} ${item.id}${more}`, take, "plain"));
  };
  input.oninput = () => {
    const found = matching(input.value);
    const hidden = found.length - MOST_MATCHES;
    const note = hidden > 0 ? `${hidden} more: type on to narrow them` : "Nothing matches";
    const last = hidden > 0 || !found.length ? [make("li", { className: "note" }, note)] : [];
    list.replaceChildren(...found.slice(0, MOST_MATCHES).map(entry), ...last);
    list.hidden = !input.value.trim();
  };
  input.parentElement.onkeydown = (event) => {
    const ring = [input, ...list.querySelectorAll("button")];
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (list.hidden) return;
    if (step) ring.at((ring.indexOf(event.target) + step) % ring.length).focus();
    else if (event.key === "Enter" && event.target === input) ring[1]?.click();
    else return;
    event.preventDefault();
  };
  document.addEventListener("keydown", ({ key }) => {
    if (key !== "Escape") return;
    if (list.contains(document.activeElement)) input.focus();
    list.hidden = true;
    choose();
  });
  document.addEventListener("click", ({ target }) => {
    if (target !== input) list.hidden = true;
  });
}
