// How the console writes a network's bandwidth and spectrum. The API counts grooming units and
// numbers wavelengths from 0; people get Gb/s, THz and channel numbers where the network has them.

import { counted } from "./dom.js";

const OC3_GBPS = 0.15552;
const ODU0_GBPS = 1.24416; // The service counts a unit of this size as 1.25 Gb/s of Ethernet.
const CHANNEL_0_GHZ = 190_000; // C34 is 3.4 THz above it, and H34 is 50 GHz above that.
const SONET_UNITS = { "OC-3": 1, "OC-12": 4, "OC-48": 16, "OC-192": 64, "OC-768": 256 };
const ETHERNET_GBPS = [1, 10, 25, 40, 100, 200, 400, 800];
const TICK_STEPS = [1, 2, 5, 10, 20, 50, 100, 200, 500];
const TICK_STEPS_GHZ = [25, 50, 100, 200, 500, 1_000, 2_000, 5_000, 10_000, 20_000];
const MOST_TICKS = 10;

const thz = (ghz) => (ghz / 1000).toFixed(5).replace(/0{1,4}$/, "");
const gbps = (value) =>
  value < 1000 ? String(Number(value.toPrecision(4))) : Math.round(value).toLocaleString("en");

export const widthOf = (hop) => hop.width ?? 1;

export class Notation {
  #network;
  #grid;
  #numbered; // Whether every channel has an ITU number, from C00 to H99.

  constructor(network) {
    this.#network = network;
    this.#grid = network.grid;
    this.inGbps = Boolean(network.modes) || network.unit_gbps !== OC3_GBPS;
    this.flex = network.grid?.kind === "flex";
    this.#numbered =
      network.grid?.spacing_ghz >= 50 &&
      this.#ghz(0) >= CHANNEL_0_GHZ &&
      this.#ghz(network.wavelengths - 1) < 200_000;
    this.bandwidthUnit = this.inGbps ? "Gb/s" : "Units";
    this.spectrumWord = this.flex ? "Spectrum" : this.#grid ? "Channels" : "Wavelengths";
    this.axisUnit = this.#grid ? "THz" : "λ";
    this.arrow = network.duplex ? "⇄" : "→";
  }

  /** The number alone, to stand under `bandwidthUnit`. */
  bandwidth(units) {
    return this.inGbps ? gbps(units * this.#network.unit_gbps) : String(units);
  }

  rate(units) {
    return this.inGbps ? `${this.bandwidth(units)} Gb/s` : counted(units, "unit");
  }

  /** The names of rates that fit a lightpath, in the mode with this id or else in any. */
  rates(modeId) {
    const { capacity, unit_gbps: unit, modes = [] } = this.#network;
    if (!this.inGbps) return Object.keys(SONET_UNITS).filter((oc) => SONET_UNITS[oc] <= capacity);
    const tops = modes.length
      ? modes.filter((mode) => !modeId || mode.id === modeId).map((mode) => mode.gbps)
      : [Number((capacity * (unit === ODU0_GBPS ? 1.25 : unit)).toPrecision(12))];
    return [...new Set([...ETHERNET_GBPS, ...tops])]
      .filter((each) => each <= Math.max(...tops))
      .sort((a, b) => a - b)
      .map((each) => `${each}${ETHERNET_GBPS.includes(each) ? "GE" : "G"}`);
  }

  /** A request's size from what was typed. A bare number is in `bandwidthUnit`. */
  readSize(text) {
    if (this.inGbps) return { rate: /^[\d.]+$/.test(text) ? `${text}G` : text };
    return /^\d+$/.test(text) ? { bandwidth: Number(text) } : { rate: text };
  }

  /** A hop's place in the spectrum, short enough for the map: λ3, C34 or 193.125. */
  shortChannel(hop) {
    const { wavelength } = hop;
    if (!this.#grid)
      return `λ${wavelength}${widthOf(hop) > 1 ? `–${wavelength + hop.width - 1}` : ""}`;
    if (!this.#numbered) return thz(this.#center(hop));
    const above = this.#center(hop) - CHANNEL_0_GHZ;
    return `${above % 100 ? "H" : "C"}${String(Math.floor(above / 100)).padStart(2, "0")}`;
  }

  /** The same in full. */
  channel(hop) {
    if (!this.#grid) return this.shortChannel(hop);
    const center = `${thz(this.#center(hop))} THz`;
    if (this.flex) return `${center}, ${this.width(hop.m)} (n ${hop.n}, m ${hop.m})`;
    return this.#numbered ? `${this.shortChannel(hop)}, ${center}` : center;
  }

  width(slots) {
    return this.#grid ? `${slots * this.#grid.spacing_ghz} GHz` : counted(slots, "slot");
  }

  /** Adjacent wavelengths: slots by their outer edges, and channels by their centers. */
  range(first, count) {
    if (this.flex) return `${thz(this.#ghz(first))}–${thz(this.#ghz(first + count))} THz`;
    const labels = new Set(
      [first, first + count - 1].map((at) => this.shortChannel({ wavelength: at })),
    );
    return `${[...labels].join("–")}${this.#grid && !this.#numbered ? " THz" : ""}`;
  }

  /** How much of a link is lit. */
  lit(count, of) {
    return `${count} of ${of}${this.flex ? " slots" : ""} lit`;
  }

  /** Round values for an axis over these wavelengths, each `at` a place counted in wavelengths. */
  ticks(first, count) {
    const [origin, spacing] = this.#grid ? [this.#ghz(0), this.#grid.spacing_ghz] : [0, 1];
    const middle = this.flex ? 0 : 0.5;
    const step = (this.#grid ? TICK_STEPS_GHZ : TICK_STEPS).find(
      (each) => each >= spacing && each * MOST_TICKS >= count * spacing,
    );
    const ticks = [];
    for (let value = Math.ceil((origin + first * spacing) / step) * step; ; value += step) {
      const at = (value - origin) / spacing + middle;
      if (at > first + count) return ticks;
      ticks.push({ at, text: this.#grid ? thz(value) : String(value) });
    }
  }

  #center(hop) {
    return this.#ghz(hop.wavelength + (this.flex ? widthOf(hop) / 2 : 0));
  }

  /** The center of a channel, or the lower edge of a slot. */
  #ghz(wavelength) {
    const { first_frequency_thz: first, spacing_ghz: spacing } = this.#grid;
    return Math.round(first * 1e6) / 1000 + wavelength * spacing;
  }
}
