// Builds elements. Text always goes in as text, so that a user's ids can never become markup.

export const byId = (id) => document.getElementById(id);

export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter((child) => child || child === 0));
  return element;
}

export function button(text, onclick, className = "", name = text) {
  return make("button", { type: "button", onclick, className, name }, text);
}

export function swatch(colour) {
  const element = make("i", { className: "swatch" });
  element.style.background = colour;
  return element;
}

export function tableOf(headings, rows) {
  const head = make("tr", {}, ...headings.map((heading) => make("th", {}, heading)));
  return make("table", {}, make("thead", {}, head), make("tbody", {}, ...rows));
}

export function rowOf(cells, properties = {}) {
  return make("tr", properties, ...cells.map((cell) => make("td", {}, cell)));
}

// Lets the keyboard reach a row as the mouse does.
export function pickable(row, pick) {
  const onkeydown = (event) => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    pick();
  };
  return Object.assign(row, { tabIndex: 0, onclick: pick, onkeydown });
}

// Redraws a box, and gives the focus to whatever has the `name` of the element that had it.
export function redraw(box, ...children) {
  const had = box.contains(document.activeElement) && document.activeElement;
  box.replaceChildren(...children);
  if (!had) return;
  const all = [...box.querySelectorAll("button:enabled, [tabindex]")];
  const heir = all.find(({ name }) => name === had.name) ?? all.at(-1);
  heir?.focus({ preventScroll: true });
}

// Unlike scrollIntoView, this leaves the page itself where it is.
export function reveal(element, box) {
  const [inner, outer] = [element.getBoundingClientRect(), box.getBoundingClientRect()];
  if (inner.top < outer.top + inner.height || inner.bottom > outer.bottom) {
    box.scrollTop += inner.top - outer.top - outer.height / 3;
  }
}
