// The list of connections.

import { labelsAsText } from "./connection-labels.js";
import { byId, setText } from "./dom.js";
import { allSegments, isDown, segmentsOf } from "./model.js";
import { Rows, matches, wordsIn } from "./rows.js";
import { isBelowMargin } from "./signal.js";
import { connectionState } from "./states.js";

export class ConnectionList {
  constructor(choose, redraw) {
    this.rows = new Rows(byId("connections"), "connection", choose);
    byId("filter").oninput = redraw;
    const url = new URL(".", location).href.slice(0, -1);
    this.command = (load) =>
      `lbag traffic --url ${url} --load ${load} --requests 100000 --holding-seconds 20`;
  }

  draw(model, chosen) {
    const words = wordsIn(byId("filter"));
    const all = [...model.connections.values()];
    const texts = (c) => [c.id, c.source, c.destination, connectionState(c), labelsAsText(c)];
    const found = words.length ? all.filter((c) => matches(words, texts(c), allSegments(c))) : all;
    const count = this.rows.draw(found, {
      cells: (c) => [
        c.source,
        c.destination,
        model.notation.bandwidth(c.bandwidth),
        connectionState(c),
        Object.values(c.labels).join(", "),
      ],
      bad: (c) => isDown(c) || segmentsOf(c.path).some(isBelowMargin),
      chosen,
      searched: words.length > 0,
    });
    setText(byId("shown"), count);
    const labeled = all.some(({ labels }) => Object.keys(labels).length > 0);
    byId("connections").parentElement.classList.toggle("without-labels", !labeled);
    byId("empty").hidden = all.length > 0;
    const { wavelengths, capacity } = model.network;
    setText(
      byId("traffic-command"),
      this.command(Math.min(3 * wavelengths * model.links.size || 1, 5000)) +
        (capacity < 16 ? " --rates 1" : ""),
    );
  }

  clear() {
    this.rows.clear();
  }
}
