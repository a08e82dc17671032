// Where each node goes: by its coordinates, or else so that distances follow hop counts.

const MOST_PAIRS = 200_000;
const ROUNDS = 30;
const ASPECT = 1.8;

/** A map from node id to [x, y], with y growing downward. */
export function layout(model) {
  const nodes = [...model.nodes.values()];
  const index = new Map(nodes.map((node, i) => [node.id, i]));
  const neighbors = nodes.map((node) =>
    node.links.map((link) => index.get(link.source === node.id ? link.target : link.source)),
  );
  const placed = nodes.filter((node) => node.latitude != null);
  const points =
    2 * placed.length >= nodes.length ? geographic(nodes, placed, neighbors) : byStress(neighbors);
  return new Map(nodes.map((node, i) => [node.id, points[i]]));
}

const mean = (points) =>
  [0, 1].map((axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length);

function geographic(nodes, placed, neighbors) {
  const [longitude, latitude] = mean(placed.map((node) => [node.longitude, node.latitude]));
  const shrink = Math.cos((latitude * Math.PI) / 180);
  const points = nodes.map((node) => [
    (node.longitude ?? longitude) * shrink,
    -(node.latitude ?? latitude),
  ]);
  for (let round = 0; round < ROUNDS; round++) {
    nodes.forEach((node, i) => {
      if (node.latitude == null && neighbors[i].length)
        points[i] = mean(neighbors[i].map((j) => points[j]));
    });
  }
  return apart(points);
}

/** Nodes in one place go on a small spiral, so that each can be seen and clicked. */
function apart(points) {
  const xs = points.map(([x]) => x);
  const step = (Math.max(...xs) - Math.min(...xs) || 1) / 100;
  const earlier = new Map();
  return points.map(([x, y]) => {
    const place = `${x.toFixed(4)} ${y.toFixed(4)}`;
    const n = earlier.get(place) ?? 0;
    earlier.set(place, n + 1);
    return [
      x + step * Math.sqrt(n) * Math.cos(2.4 * n),
      y + step * Math.sqrt(n) * Math.sin(2.4 * n),
    ];
  });
}

function hopsFrom(start, neighbors) {
  const hops = new Map([[start, 0]]);
  for (const [node, count] of hops)
    for (const next of neighbors[node]) if (!hops.has(next)) hops.set(next, count + 1);
  return hops;
}

/** Stress minimization by stochastic gradient descent (Zheng, Pawar and Goodman, 2018). */
function byStress(neighbors) {
  let seed = 1; // The same network always looks the same.
  const random = () => (seed = (seed * 16807) % 2147483647) / 2147483647;
  const count = neighbors.length;
  const pairs = neighbors.flatMap((others, i) => others.map((j) => [i, j, 1]));
  for (let pivot = 0; pivot < count; pivot += Math.ceil((count * count) / MOST_PAIRS)) {
    const hops = hopsFrom(pivot, neighbors);
    for (let i = 0; i < count; i++)
      if (i !== pivot) pairs.push([pivot, i, hops.get(i) ?? Math.sqrt(count)]);
  }
  for (let i = pairs.length - 1; i > 0; i--) {
    const j = Math.floor(random() * (i + 1));
    [pairs[i], pairs[j]] = [pairs[j], pairs[i]];
  }
  const points = neighbors.map(() => [random(), random()]);
  const widest = pairs.reduce((most, pair) => Math.max(most, pair[2]), 1) ** 2;
  for (let round = 0; round < ROUNDS; round++) {
    const rate = widest * (0.05 / widest) ** (round / (ROUNDS - 1));
    for (const [i, j, wanted] of pairs) {
      const [a, b] = [points[i], points[j]];
      const [dx, dy] = [a[0] - b[0], a[1] - b[1]];
      const distance = Math.sqrt(dx * dx + dy * dy) || 1e-9;
      const pull = (Math.min(rate / wanted ** 2, 1) * (distance - wanted)) / distance / 2;
      a[0] -= pull * dx;
      a[1] -= pull * dy;
      b[0] += pull * dx;
      b[1] += pull * dy;
    }
  }
  return turnedWide(points);
}

/** Turned to fill its bounding box best, which is then made as wide as a screen. */
function turnedWide(points) {
  const span = (values) => Math.max(...values) - Math.min(...values) || 1;
  const turns = Array.from({ length: 36 }, (_, step) => {
    const [cos, sin] = [Math.cos((step * Math.PI) / 36), Math.sin((step * Math.PI) / 36)];
    const turned = points.map(([x, y]) => [x * cos + y * sin, y * cos - x * sin]);
    const [width, height] = [0, 1].map((axis) => span(turned.map((point) => point[axis])));
    return { turned, width, height };
  });
  const wide = turns
    .filter(({ width, height }) => width >= height)
    .sort((a, b) => a.width * a.height - b.width * b.height);
  const { turned, width, height } = wide[0] ?? turns[0];
  const stretch = Math.max(1, (ASPECT * height) / width);
  return turned.map(([x, y]) => [x * stretch, y]);
}
