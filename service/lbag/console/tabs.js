// The lists under the map, of which one is shown at a time.

import { byId, setText } from "./dom.js";

export class Tabs {
  #current;

  /** `lists` has something with `draw` and `clear` under the name of each tab. */
  constructor(lists, redraw) {
    Object.assign(this, { lists, redraw });
    [this.#current] = Object.keys(lists);
    for (const name of Object.keys(lists)) byId(`${name}-tab`).onclick = () => this.show(name);
  }

  show(shown) {
    if (shown !== this.#current) this.lists[this.#current].clear();
    this.#current = shown;
    for (const name of Object.keys(this.lists))
      byId(`${name}-tab`).setAttribute("aria-pressed", name === shown);
    for (const part of document.querySelectorAll("[data-tab]"))
      part.hidden = part.dataset.tab !== shown;
    setText(byId("shown"), "");
    this.redraw();
  }

  draw(model, chosen) {
    this.lists[this.#current].draw(model, chosen);
  }
}
