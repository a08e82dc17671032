// The rows of a table of connections or lightpaths. They are kept, so that focus survives traffic.

import { html, setText } from "./dom.js";

const MOST_ROWS = 100;

/** What was typed in a search field, as words in lower case. */
export const wordsIn = (field) => field.value.toLowerCase().split(/\s+/).filter(Boolean);

/** Each word is part of one of the `texts`, or is the whole id of a link on the `segments`. */
export function matches(words, texts, segments) {
  const text = texts.join(" ").toLowerCase();
  const crosses = (word) =>
    segments.some(({ hops }) => hops.some((hop) => hop.link.toLowerCase() === word));
  return words.every((word) => text.includes(word) || crosses(word));
}

export class Rows {
  #rows = new Map();

  /** The first column of `body` has the id of something of this `kind`. */
  constructor(body, kind, choose) {
    Object.assign(this, { body, kind, choose });
  }

  /** Shows those that are `bad` first, and gives a count in words. `cells` gives an item's texts. */
  draw(items, { cells, bad, chosen, searched }) {
    const { true: first = [], false: rest = [] } = Object.groupBy(items, (item) =>
      Boolean(bad(item)),
    );
    const shown = [...first, ...rest].slice(0, MOST_ROWS);
    const rows = new Map(shown.map(({ id }) => [id, this.#rows.get(id) ?? this.#newRow(id)]));
    for (const [id, row] of this.#rows) if (!rows.has(id)) row.remove();
    this.#rows = rows;
    shown.forEach((item, index) => {
      const row = rows.get(item.id);
      cells(item).forEach((text, column) => {
        const cell = row.cells[column + 1];
        setText(cell, text);
        cell.title = text; // The column may be too narrow for it.
      });
      row.classList.toggle("bad", index < first.length);
      row.classList.toggle("chosen", chosen?.kind === this.kind && chosen.id === item.id);
      if (this.body.children[index] !== row)
        this.body.insertBefore(row, this.body.children[index] ?? null);
    });
    const count = items.length.toLocaleString("en");
    return shown.length < items.length
      ? `${shown.length} of ${count}: those in trouble, then the oldest`
      : `${count}${searched ? " found" : ""}`;
  }

  clear() {
    this.#rows.clear();
    this.body.replaceChildren();
  }

  #newRow(id) {
    const [, ...headers] = this.body.parentElement.tHead.rows[0].cells;
    return html(
      "tr",
      { click: () => this.choose(this.kind, id) },
      html("td", {}, html("button", { type: "button", class: "name" }, id)),
      headers.map((header) => html("td", { class: header.className })),
    );
  }
}
