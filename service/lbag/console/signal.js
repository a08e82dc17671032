// Signal quality in words.

import { html } from "./dom.js";

export const decibels = (db) => `${db.toFixed(2)} dB`;

/** Of a segment or a lightpath. Beyond a penalty table, it has no `spare_db`. */
export const isBelowMargin = ({ gsnr_db: gsnr, spare_db: spare }) =>
  gsnr != null && (spare == null || spare < 0);

export function describeSignal(signal) {
  const { gsnr_db: gsnr, spare_db: spare } = signal;
  if (gsnr == null) return null;
  if (!isBelowMargin(signal))
    return html("div", { class: "quiet" }, `GSNR ${decibels(gsnr)}, ${decibels(spare)} to spare`);
  const lack = spare == null ? "too much CD, PMD or PDL" : `lacks ${decibels(Math.max(-spare, 0.01))}`;
  return html("div", { class: "bad" }, `⚠ Below margin: GSNR ${decibels(gsnr)}, ${lack}`);
}

/** A link's own figures, for each direction that has its own. */
export function describeFigures({ source, target, quality, reverse_quality: reverse }) {
  const figures = (way, { gsnr_db, mode_gsnr_db, cd_ps_nm, pmd_ps, pdl_db }) => {
    const short = (value) => value.toLocaleString("en", { maximumFractionDigits: 2 });
    const facts = [
      `GSNR ${decibels(gsnr_db)}`,
      cd_ps_nm > 0 && `CD ${short(Math.round(cd_ps_nm))} ps/nm`,
      pmd_ps > 0 && `PMD ${short(pmd_ps)} ps`,
      pdl_db > 0 && `PDL ${short(pdl_db)} dB`,
    ];
    const byMode = Object.entries(mode_gsnr_db ?? {}).map(([id, db]) => `${id}: ${decibels(db)}`);
    // A tooltip, because an open <details> would close at each redraw.
    const more = byMode.length ? { title: `GSNR by mode\n${byMode.join("\n")}` } : {};
    return html("p", { class: "quiet", ...more }, way, facts.filter(Boolean).join(" · "));
  };
  if (!reverse) return quality && figures("", quality);
  return [
    figures(`${source} → ${target}: `, quality),
    figures(`${target} → ${source}: `, reverse),
  ];
}
