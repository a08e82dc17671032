// The list of lightpaths.

import { byId, setText } from "./dom.js";
import { Rows, matches, wordsIn } from "./rows.js";
import { isBelowMargin } from "./signal.js";
import { lightpathRemarks } from "./states.js";

export class LightpathList {
  constructor(choose, redraw) {
    this.rows = new Rows(byId("lightpaths"), "lightpath", choose);
    byId("lightpath-filter").oninput = redraw;
  }

  draw(model, chosen) {
    const words = wordsIn(byId("lightpath-filter"));
    const state = (lightpath) =>
      [lightpathRemarks(model, lightpath), isBelowMargin(lightpath) && "below margin"]
        .filter(Boolean)
        .join(", ") || "up";
    const cells = (lightpath) => [
      lightpath.source,
      lightpath.destination,
      model.notation.shortChannel(lightpath.hops[0]),
      model.fullness(lightpath),
      state(lightpath),
    ];
    const found = [...model.lightpaths.values()].filter(
      (each) => !words.length || matches(words, [each.id, each.mode, ...cells(each)], [each]),
    );
    const bad = (each) => model.isCut(each) || each.beyond_reach || isBelowMargin(each);
    const count = this.rows.draw(found, { cells, bad, chosen, searched: words.length > 0 });
    setText(byId("shown"), count);
  }

  clear() {
    this.rows.clear();
  }
}
