// A path in words.

import { counted, html, kilometers } from "./dom.js";
import { describeSignal } from "./signal.js";

export function route(notation, hops) {
  const steps = hops.map((hop, i) => {
    const next = hops[i + 1];
    const converts = next && next.wavelength !== hop.wavelength;
    return ` → ${hop.target}${converts ? ` (◆ converts to ${notation.shortChannel(next)})` : ""}`;
  });
  return hops[0].source + steps.join("");
}

function segment(notation, described, planned) {
  const { lightpath, new: isNew, mode, hops } = described;
  const name = !planned ? lightpath : isNew ? "New lightpath" : `Existing lightpath ${lightpath}`;
  const look = planned && isNew ? "segment new" : "segment";
  return html(
    "li",
    { class: look },
    html("b", {}, name),
    `${mode ? `, ${mode},` : ""} on ${notation.channel(hops[0])}`,
    html("br"),
    route(notation, hops),
    describeSignal(described),
  );
}

/** If it is only `planned`, it matters which lightpaths are new. */
export function describePath(notation, title, path, planned = false) {
  if (!path) return null;
  const stops = path.segments.slice(1).map((each) => each.source);
  return html(
    "div",
    { class: title.startsWith("Backup") ? "backup" : "" },
    html(
      "h3",
      {},
      `${title}: ${counted(path.segments.length, "lightpath")}, ${kilometers(path.length_km)}`,
    ),
    html(
      "ol",
      {},
      path.segments.map((each) => segment(notation, each, planned)),
    ),
    stops.length > 0 &&
      html("p", { class: "quiet" }, `■ Switched electronically at ${stops.join(", ")}`),
    describePath(notation, `${title}, back`, path.reverse, planned),
  );
}
