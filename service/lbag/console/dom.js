// Building the page. Strings become text nodes and nothing else, so a name is never markup.

export const byId = (id) => document.getElementById(id);

const builder =
  (create) =>
  (tag, attributes = {}, ...children) => {
    const element = create(tag);
    for (const [name, value] of Object.entries(attributes)) {
      if (typeof value === "function") element.addEventListener(name, value);
      else element.setAttribute(name, value);
    }
    fill(element, children);
    return element;
  };

export const html = builder((tag) => document.createElement(tag));
export const svg = builder((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));

/** Replaces an element's children. If a button with the same `data-key` returns, it keeps focus. */
export function fill(element, ...children) {
  const focused = element.contains(document.activeElement) && document.activeElement.dataset.key;
  const fragment = new DocumentFragment();
  for (const child of children.flat(Infinity)) if (child || child === 0) fragment.append(child);
  element.replaceChildren(fragment);
  if (focused)
    element.querySelector(`[data-key="${CSS.escape(focused)}"]`)?.focus({ preventScroll: true });
}

/** Leaves the text alone if it is the same, so that a screen reader does not say it again. */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** An entry of a list that is being put together. Pressing it calls `remove`. */
export const chip = (words, remove) =>
  html("button", { type: "button", "aria-label": `Remove: ${words}`, click: remove }, `${words} ✕`);

/** In the browser's time zone, like 2030-01-31 14:05:09. The tooltip has it as the service said. */
export function moment(time) {
  const local = new Date(time).toLocaleString("sv");
  return html("time", { datetime: time, title: time }, local);
}

export const counted = (count, thing) =>
  `${count.toLocaleString("en")} ${thing}${count === 1 ? "" : "s"}`;
export const percent = (share) => `${(100 * share).toFixed(share && share < 0.1 ? 1 : 0)}%`;
export const kilometers = (km) =>
  km == null ? "unknown length" : `${Math.round(km).toLocaleString("en")} km`;
