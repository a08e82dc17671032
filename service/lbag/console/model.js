// A copy of the service's state: one snapshot, and then every event.

import { Notation, widthOf } from "./notation.js";

export const segmentsOf = (...paths) =>
  paths.flatMap((path) => (path ? [...path.segments, ...segmentsOf(path.reverse)] : []));
export const allSegments = (connection) =>
  segmentsOf(connection.path, connection.backup, connection.pending_path);

/** A pinned connection keeps its path while it is down. */
export const isDown = (connection) => connection.state === "down";

/** The ids of the links, or of the nodes, that an event is about. */
export const namedIn = (event, kind) => (event[kind] ? [event[kind]] : (event[`${kind}s`] ?? []));

/** A lightpath in the shape of a path. */
export const pathOf = (lightpath) => ({ segments: [{ ...lightpath, lightpath: lightpath.id }] });

export class Model {
  constructor(snapshot) {
    const { network } = snapshot;
    this.network = network;
    this.notation = new Notation(network);
    this.revision = snapshot.revision;
    this.nodes = new Map(
      network.nodes.map((node) => [node.id, { ...node, links: [], sending: 0, receiving: 0 }]),
    );
    this.links = new Map(
      network.links.map((link) => [link.id, { ...link, lightpaths: new Set(), lit: [0, 0] }]),
    );
    this.lightpaths = new Map();
    this.connections = new Map();
    for (const link of this.links.values()) {
      link.channels = link.fibers * (network.wavelengths - new Set(link.reserved_wavelengths).size);
      for (const end of [link.source, link.target]) this.nodes.get(end).links.push(link);
    }
    for (const id of snapshot.down_links) this.links.get(id).down = true;
    for (const id of snapshot.down_nodes) this.nodes.get(id).down = true;
    for (const id of snapshot.maintenance_links ?? []) this.links.get(id).maintenance = true;
    for (const lightpath of snapshot.lightpaths) this.#light(lightpath);
    for (const connection of snapshot.connections) this.#put(connection);
  }

  /** False if only a new snapshot can tell what the event did. */
  apply(event) {
    const { type, cause } = event;
    // A segment does not say whether its lightpath is beyond reach, as an imported one may be.
    const wasFoundLit = type === "connection.created" && ["imported", "reported"].includes(cause);
    if (wasFoundLit && allSegments(event.connection).some((segment) => segment.new)) return false;
    if (type === "link.changed") this.links.get(event.link).maintenance = event.maintenance;
    else if (type === "lightpath.lit") this.#light(event.lightpath);
    else if (type === "lightpath.put_out")
      for (const id of event.torn_down) this.#count(this.lightpaths.get(id), -1);
    else if (type === "connection.released") this.#remove(event.connection_id);
    else if (event.connection) this.#put(event.connection);
    else if (cause === "failure" || cause === "repair") {
      for (const kind of ["link", "node"])
        for (const id of namedIn(event, kind)) this[`${kind}s`].get(id).down = cause === "failure";
    } else if (type !== "connections.changed") return false;
    for (const { connection } of event.connections ?? []) this.#put(connection);
    this.revision = event.revision;
    return true;
  }

  isDark(link) {
    return Boolean(
      link.down || this.nodes.get(link.source).down || this.nodes.get(link.target).down,
    );
  }

  /** Whether a lightpath or a segment crosses something that is down. */
  isCut = ({ hops }) => hops.some((hop) => this.isDark(this.links.get(hop.link)));

  /** Of the fuller direction. */
  use(link) {
    return link.channels ? Math.max(...link.lit) / link.channels : 1;
  }

  /** The directions of a link that have a spectrum of their own, each as its two ends. */
  ways({ source, target, bidirectional }) {
    const back = bidirectional && !this.network.duplex;
    return [[source, target], ...(back ? [[target, source]] : [])];
  }

  /** The hops that leave this end of a link, each with its `lightpath`, in order of spectrum. */
  channels(link, from) {
    const leaves = (hop) => hop.link === link.id && (this.network.duplex || hop.source === from);
    return [...link.lightpaths]
      .flatMap((lightpath) => lightpath.hops.filter(leaves).map((hop) => ({ ...hop, lightpath })))
      .sort((a, b) => a.fiber - b.fiber || a.wavelength - b.wavelength);
  }

  /** How much a lightpath carries, in words. */
  fullness(lightpath) {
    const { network, notation } = this;
    const riders = [...lightpath.riders].map((id) => this.connections.get(id));
    const carried = riders.reduce((sum, rider) => sum + rider.bandwidth, 0);
    const mode = network.modes?.find(({ id }) => id === lightpath.mode);
    const capacity = mode ? Math.floor(mode.gbps / network.unit_gbps + 1e-9) : network.capacity;
    return [
      `${notation.bandwidth(carried)} of ${notation.rate(capacity)}`,
      riders.some((rider) => rider.request.grooming === false) && "wavelength service",
    ]
      .filter(Boolean)
      .join(", ");
  }

  #light({ id, source, destination, mode, hops, gsnr_db, spare_db, permanent, beyond_reach }) {
    if (!this.lightpaths.has(id))
      this.#count(
        { id, source, destination, mode, hops, gsnr_db, spare_db, riders: new Set() },
        +1,
      );
    return Object.assign(this.lightpaths.get(id), { permanent, beyond_reach });
  }

  #put(connection) {
    const before = this.connections.get(connection.id);
    if (before) this.#alight(before, allSegments(connection));
    this.connections.set(connection.id, connection);
    const unconfirmed =
      connection.state === "reserved"
        ? allSegments(connection)
        : segmentsOf(connection.pending_path);
    for (const segment of allSegments(connection)) {
      const lightpath =
        this.lightpaths.get(segment.lightpath) ??
        this.#light({ ...segment, id: segment.lightpath });
      lightpath.riders.add(connection.id);
      lightpath.pending = segment.new && unconfirmed.includes(segment);
    }
  }

  #remove(id) {
    this.#alight(this.connections.get(id));
    this.connections.delete(id);
  }

  #alight(connection, kept = []) {
    for (const { lightpath: id } of allSegments(connection)) {
      if (kept.some((segment) => segment.lightpath === id)) continue;
      const lightpath = this.lightpaths.get(id);
      if (lightpath?.riders.delete(connection.id) && !lightpath.riders.size && !lightpath.permanent)
        this.#count(lightpath, -1);
    }
  }

  #count(lightpath, step) {
    if (step > 0) this.lightpaths.set(lightpath.id, lightpath);
    else this.lightpaths.delete(lightpath.id);
    const { duplex } = this.network;
    const ends = [lightpath.source, lightpath.destination].map((id) => this.nodes.get(id));
    for (const [from, to] of duplex ? [ends, ends.toReversed()] : [ends]) {
      from.sending += step;
      to.receiving += step;
    }
    for (const hop of lightpath.hops) {
      const link = this.links.get(hop.link);
      for (const way of duplex ? [0, 1] : [hop.source === link.source ? 0 : 1])
        link.lit[way] += step * widthOf(hop);
      link.lightpaths[step > 0 ? "add" : "delete"](lightpath);
    }
  }
}
