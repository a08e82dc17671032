// Running charts of the service's statistics, sampled once a second.

import { byId, fill, html, percent, svg } from "./dom.js";

const SAMPLES = 120;
const SMOOTHED_OVER = 5;
const CEILINGS = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1];

export class Charts {
  #history = [];

  add(stats, notation) {
    // The counts start again with the service.
    if (stats.offered_bandwidth < this.#history.at(-1)?.offered_bandwidth) this.#history = [];
    const history = (this.#history = [...this.#history, stats].slice(-SAMPLES));
    const blocking = history.map((now, i) => {
      const before = history[Math.max(0, i - SMOOTHED_OVER)];
      const offered = now.offered_bandwidth - before.offered_bandwidth;
      return offered ? (now.blocked_bandwidth - before.blocked_bandwidth) / offered : 0;
    });
    const ceiling = CEILINGS.find((top) => top >= Math.max(...blocking));
    draw(
      "blocking-chart",
      ceiling,
      { Blocking: blocking },
      `${percent(stats.tbp)} since the start`,
    );
    const use = (name) => history.map((sample) => sample[name].utilization);
    draw("use-chart", 1, {
      [notation.spectrumWord]: use("wavelengths"),
      Transmitters: use("transmitters"),
    });
  }
}

function draw(id, ceiling, series, remark) {
  const figure = byId(id);
  const lines = Object.entries(series).map(([name, values], i) => ({
    name,
    values,
    look: i ? "series second" : "series",
  }));
  const key = ({ name, values, look }) =>
    html(
      "span",
      {},
      svg("svg", {}, svg("path", { class: look, d: "M0 6h22" })),
      `${name} `,
      html("b", {}, percent(values.at(-1))),
    );
  const plot = svg("svg", { "aria-hidden": true });
  fill(
    figure,
    html("figcaption", {}, lines.map(key), remark && html("span", { class: "quiet" }, remark)),
    plot,
  );
  const { width, height } = plot.getBoundingClientRect();
  const points = (values) =>
    values.map(
      (value, i) =>
        `${width * (1 - (values.length - 1 - i) / (SAMPLES - 1))},${height - ((height - 3) * value) / ceiling}`,
    );
  fill(
    plot,
    svg("path", { class: "ceiling", d: `M0 3H${width}` }),
    svg("text", { y: 14 }, `${100 * ceiling}%`),
    svg("text", { y: height - 4 }, "2 min ago"),
    lines.map(({ values, look }) =>
      svg("polyline", { class: look, points: points(values).join(" ") }),
    ),
  );
}
