// What to show of the spectrum: a strip for each fiber of a link, or for each hop of a path.
// A strip has a `title` and `blocks`, and may follow a `heading`.

import { widthOf } from "./notation.js";
import { lightpathRemarks } from "./states.js";

const MOST_FIBERS = 16;

function reservedBlocks({ notation }, link) {
  const runs = [];
  for (const slot of [...new Set(link.reserved_wavelengths)].sort((a, b) => a - b)) {
    const last = runs.at(-1);
    if (last && last.first + last.count === slot) last.count++;
    else runs.push({ first: slot, count: 1, look: "reserved" });
  }
  return runs.map((run) => ({ ...run, text: `Reserved: ${notation.range(run.first, run.count)}` }));
}

function block({ notation }, hop, look, words, lightpath) {
  return {
    first: hop.wavelength,
    count: widthOf(hop),
    look,
    lightpath,
    caption: notation.shortChannel(hop),
    text: [notation.channel(hop), ...words].filter(Boolean).join(" · "),
  };
}

/** `own` is the id of a lightpath to mark. */
function blocksOn(model, link, from, fiber, own) {
  const lit = model
    .channels(link, from)
    .filter((hop) => hop.fiber === fiber)
    .map(({ lightpath, ...hop }) => {
      const { id, mode, source, destination, pending } = lightpath;
      const ends = `${source} ${model.notation.arrow} ${destination}`;
      const idle = model.isCut(lightpath) ? "down" : !lightpath.riders.size && "empty";
      const look = id === own ? "own" : pending ? "pending" : idle || "lit";
      const words = [id, mode, ends, model.fullness(lightpath), lightpathRemarks(model, lightpath)];
      return block(model, hop, look, words, id);
    });
  return [...lit, ...reservedBlocks(model, link)];
}

const titleOf = (model, link, from, to, fiber) =>
  `${from} ${model.notation.arrow} ${to}${link.fibers > 1 ? `, fiber ${fiber}` : ""}`;

export function stripsOfLink(model, link) {
  const shown = Math.min(link.fibers, MOST_FIBERS);
  return model.ways(link).flatMap(([from, to]) =>
    Array.from({ length: shown }, (_, fiber) => ({
      heading: !fiber && shown < link.fibers && `The first ${shown} of ${link.fibers} fibers`,
      title: titleOf(model, link, from, to, fiber),
      blocks: blocksOn(model, link, from, fiber),
    })),
  );
}

function stripsOfPath(model, name, path) {
  if (!path) return [];
  const strips = path.segments.flatMap(({ lightpath, mode, source, hops }, place) =>
    hops
      .filter((hop) => model.links.has(hop.link))
      .map((hop, index) => {
        const link = model.links.get(hop.link);
        const blocks = blocksOn(model, link, hop.source, hop.fiber, lightpath);
        if (!lightpath) blocks.push(block(model, hop, "own new", ["new lightpath", mode]));
        const start = place ? `■ Regenerated at ${source}` : name;
        return {
          heading: !index && [start, lightpath ?? "new", mode].filter(Boolean).join(" · "),
          title: titleOf(model, link, hop.source, hop.target, hop.fiber),
          blocks,
        };
      }),
  );
  const back = model.network.duplex ? null : path.reverse;
  return [...strips, ...stripsOfPath(model, `${name}, back`, back)];
}

/** `paths` has a path, or nothing, under each name. */
export const stripsOfPaths = (model, paths) =>
  Object.entries(paths).flatMap(([name, path]) => stripsOfPath(model, name, path));
