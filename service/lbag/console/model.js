// A copy of the service's state: one snapshot, and then every event.

export const segmentsOf = (...paths) =>
  paths.flatMap((path) => (path ? [...path.segments, ...segmentsOf(path.reverse)] : []));
export const allSegments = (connection) =>
  segmentsOf(connection.path, connection.backup, connection.pending_path);

export class Model {
  constructor(snapshot) {
    const { network } = snapshot;
    this.network = network;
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
    for (const connection of snapshot.connections) this.#put(connection);
  }

  /** False if only a new snapshot can tell what the event did. */
  apply(event) {
    const [subject, what] = event.type.split(".");
    if (subject === "link") this.links.get(event.link).down = what === "down";
    else if (subject === "node") this.nodes.get(event.node).down = what === "down";
    else if (event.type === "connection.released") this.#remove(event.connection_id);
    else if (event.connection) this.#put(event.connection);
    else if (event.type !== "connections.changed") return false;
    for (const { connection } of event.connections ?? []) this.#put(connection);
    this.revision = event.revision;
    return true;
  }

  isDark(link) {
    return Boolean(
      link.down || this.nodes.get(link.source).down || this.nodes.get(link.target).down,
    );
  }

  /** Of the fuller direction. */
  use(link) {
    return link.channels ? Math.max(...link.lit) / link.channels : 1;
  }

  carried(lightpath) {
    return [...lightpath.riders].reduce((sum, id) => sum + this.connections.get(id).bandwidth, 0);
  }

  #put(connection) {
    if (this.connections.has(connection.id)) this.#alight(this.connections.get(connection.id));
    this.connections.set(connection.id, connection);
    const unconfirmed =
      connection.state === "reserved"
        ? allSegments(connection)
        : segmentsOf(connection.pending_path);
    for (const segment of allSegments(connection)) {
      const { lightpath: id, source, destination, hops } = segment;
      if (!this.lightpaths.has(id))
        this.#count({ id, source, destination, hops, riders: new Set() }, +1);
      const lightpath = this.lightpaths.get(id);
      lightpath.riders.add(connection.id);
      lightpath.pending = segment.new && unconfirmed.includes(segment);
    }
  }

  #remove(id) {
    this.#alight(this.connections.get(id));
    this.connections.delete(id);
  }

  #alight(connection) {
    for (const segment of allSegments(connection)) {
      const lightpath = this.lightpaths.get(segment.lightpath);
      if (lightpath?.riders.delete(connection.id) && !lightpath.riders.size)
        this.#count(lightpath, -1);
    }
  }

  #count(lightpath, step) {
    if (step > 0) this.lightpaths.set(lightpath.id, lightpath);
    else this.lightpaths.delete(lightpath.id);
    this.nodes.get(lightpath.source).sending += step;
    this.nodes.get(lightpath.destination).receiving += step;
    for (const hop of lightpath.hops) {
      const link = this.links.get(hop.link);
      link.lit[hop.source === link.source ? 0 : 1] += step;
      link.lightpaths[step > 0 ? "add" : "delete"](lightpath);
    }
  }
}
