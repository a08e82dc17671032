// The list of connections. Rows are kept, so that focus survives the traffic.

import { stateOf } from "./details.js";
import { byId, html, setText } from "./dom.js";
import { allSegments, segmentsOf } from "./model.js";
import { isBelowMargin } from "./signal.js";

const MOST_ROWS = 100;

function matches(connection, words) {
  if (!words.length) return true;
  const links = allSegments(connection).flatMap((segment) => segment.hops.map((hop) => hop.link));
  const text = [connection.id, connection.source, connection.destination, stateOf(connection)]
    .join(" ")
    .toLowerCase();
  return words.every(
    (word) => text.includes(word) || links.some((link) => link.toLowerCase() === word),
  );
}

export class ConnectionList {
  #rows = new Map();

  constructor(choose, redraw) {
    this.choose = choose;
    byId("filter").oninput = redraw;
    const url = new URL(".", location).href.slice(0, -1);
    this.command = (load) =>
      `lbag traffic --url ${url} --load ${load} --requests 100000 --holding-seconds 20`;
  }

  draw(model, chosen) {
    const words = byId("filter").value.toLowerCase().split(/\s+/).filter(Boolean);
    const found = [...model.connections.values()].filter((connection) =>
      matches(connection, words),
    );
    const shown = [...found.filter((c) => !c.path), ...found.filter((c) => c.path)].slice(
      0,
      MOST_ROWS,
    );
    const rows = new Map(shown.map(({ id }) => [id, this.#rows.get(id) ?? this.#newRow(id)]));
    for (const [id, row] of this.#rows) if (!rows.has(id)) row.remove();
    this.#rows = rows;

    const body = byId("connections");
    shown.forEach((connection, index) => {
      const row = rows.get(connection.id);
      const values = [
        connection.source,
        connection.destination,
        model.notation.bandwidth(connection.bandwidth),
        stateOf(connection),
      ];
      values.forEach((value, column) => setText(row.cells[column + 1], String(value)));
      row.classList.toggle("bad", !connection.path || segmentsOf(connection.path).some(isBelowMargin));
      row.classList.toggle("chosen", chosen?.kind === "connection" && chosen.id === connection.id);
      if (body.children[index] !== row) body.insertBefore(row, body.children[index] ?? null);
    });
    const count = found.length.toLocaleString("en");
    setText(
      byId("shown"),
      shown.length < found.length
        ? `${shown.length} of ${count}: those down, then the oldest`
        : `${count}${words.length ? " found" : ""}`,
    );
    byId("empty").hidden = model.connections.size > 0;
    const { wavelengths, capacity } = model.network;
    setText(
      byId("traffic-command"),
      this.command(Math.min(3 * wavelengths * model.links.size || 1, 5000)) +
        (capacity < 16 ? " --rates 1" : ""),
    );
  }

  #newRow(id) {
    const cells = ["", "", "number", ""].map((look) => html("td", { class: look }));
    const click = () => this.choose("connection", id);
    return html(
      "tr",
      { click },
      html("td", {}, html("button", { type: "button", class: "name" }, id)),
      cells,
    );
  }
}
