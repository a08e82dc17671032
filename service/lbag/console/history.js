// Past changes, newest first, each with its time and actor.

import { call } from "./api.js";
import { byId, fill, html, moment, setText } from "./dom.js";
import { narrate } from "./narration.js";

const PAGE = 25;
const MOST_ROWS = 500;
const PAUSE_MS = 500; // Between two reads, however fast the changes come.

export class History {
  #filters = byId("history-filters");
  #rows = new Map(); // By revision. They are kept, so that focus survives the traffic.
  #limit = PAGE;
  #shown = null; // The model, its revision and the query that the rows are for.
  #reading = false;

  constructor(choose, redraw) {
    Object.assign(this, { choose, redraw });
    this.#filters.onsubmit = (event) => event.preventDefault();
    this.#filters.oninput = () => {
      this.clear();
      redraw();
    };
  }

  /** `kind` is "connection" or "link". */
  narrowTo(kind, id) {
    this.#filters.reset();
    this.#filters.elements[kind].value = id;
    this.clear();
  }

  clear() {
    [this.#shown, this.#limit] = [null, PAGE];
    this.#rows.clear();
    fill(byId("history"));
    fill(byId("history-end"));
  }

  async draw(model) {
    const given = [...new FormData(this.#filters)].filter(([, value]) => value);
    const query = new URLSearchParams([...given, ["order", "newest"], ["limit", this.#limit]]);
    const wanted = { model, state: `${model.revision} ${query}` };
    if (this.#reading || (this.#shown?.model === model && this.#shown.state === wanted.state))
      return;
    if (this.#shown?.model !== model) this.#rows.clear(); // A restore may use a revision again.
    [this.#shown, this.#reading] = [wanted, true];
    try {
      const page = await call("GET", `history?${query}`);
      if (this.#shown === wanted) this.#show(model, page, query.get("connection"));
    } catch (problem) {
      if (this.#shown === wanted)
        fill(byId("history-end"), html("span", { class: "bad" }, problem.message));
    }
    setTimeout(() => {
      this.#reading = false;
      this.redraw();
    }, PAUSE_MS);
  }

  #show(model, { items, next_cursor: more }, only) {
    const name = (kind, id) =>
      html("button", { type: "button", class: "name", click: () => this.choose(kind, id) }, id);
    const newRow = (event) =>
      html(
        "tr",
        {},
        html("td", {}, event.time ? moment(event.time) : "unknown"),
        html("td", { title: event.actor ?? "" }, event.actor ?? "unknown"),
        html("td", {}, narrate(event, model.notation, name, only)),
      );
    this.#rows = new Map(items.map((e) => [e.revision, this.#rows.get(e.revision) ?? newRow(e)]));
    const [body, rows] = [byId("history"), [...this.#rows.values()]];
    for (const row of [...body.children]) if (!rows.includes(row)) row.remove();
    rows.forEach((row, index) => {
      if (body.children[index] !== row) body.insertBefore(row, body.children[index] ?? null);
    });
    setText(byId("shown"), more ? `the latest ${items.length}` : String(items.length));
    fill(
      byId("history-end"),
      more ? this.#offerOlder() : !items.length && "No such change is on record.",
    );
  }

  #offerOlder() {
    if (this.#limit >= MOST_ROWS) return "For older changes, use lbag history.";
    const click = () => {
      this.#limit = Math.min(4 * this.#limit, MOST_ROWS);
      this.redraw();
    };
    return html("button", { type: "button", "data-key": "older", click }, "Show older");
  }
}
