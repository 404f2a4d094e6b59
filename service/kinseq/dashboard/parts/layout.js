// Lays out a graph of unitigs from left to right, in columns and lanes.

import { groupBy, sum } from "./format.js";

/** Turns each unitig so that links run one way, starting from the query's own. */
function oriented(unitigs, links) {
  const nodes = new Map(
    unitigs.map((unitig) => [unitig.id, { unitig, isFlipped: null, next: [], previous: [] }]),
  );
  const neighbours = groupBy(
    links.flatMap((link) => [
      [link.source, link.target, link],
      [link.target, link.source, link],
    ]),
    ([id]) => id,
  );
  for (const node of nodes.values()) if (!node.unitig.distance) node.isFlipped = false;
  const waiting = [...nodes.values()].filter((node) => node.isFlipped !== null);
  for (const node of waiting) {
    for (const [, id, link] of neighbours.get(node.unitig.id) ?? []) {
      const other = nodes.get(id);
      if (other.isFlipped !== null) continue;
      other.isFlipped = node.isFlipped !== (link.source_strand !== link.target_strand);
      waiting.push(other);
    }
  }
  const edges = links.map((link) => {
    const [source, target] = [nodes.get(link.source), nodes.get(link.target)];
    const [leavesRight, entersLeft] = [
      source.isFlipped === (link.source_strand === "-"),
      target.isFlipped === (link.target_strand === "-"),
    ];
    if (leavesRight !== entersLeft) return { from: source, to: target, isLoop: true };
    return leavesRight ? { from: source, to: target } : { from: target, to: source };
  });
  return [[...nodes.values()], edges];
}

/** Marks the edges that close cycles, and gives the nodes in the order of the rest. */
function inOrder(nodes, edges) {
  const leaving = groupBy(
    edges.filter((edge) => !edge.isLoop),
    (edge) => edge.from,
  );
  const [open, finished] = [new Set(), new Set()];
  function visit(node) {
    if (finished.has(node)) return;
    open.add(node);
    for (const edge of leaving.get(node) ?? []) {
      if (open.has(edge.to)) edge.isLoop = true;
      else visit(edge.to);
    }
    open.delete(node);
    finished.add(node);
  }
  nodes.forEach(visit);
  return [...finished].reverse();
}

function assignColumns(order) {
  for (const node of order)
    node.column = Math.max(0, ...node.previous.map((each) => each.column + 1));
  // A side branch that starts from nothing is drawn next to what it joins.
  for (const node of order.toReversed()) {
    if (node.next.length > node.previous.length)
      node.column = Math.min(...node.next.map((each) => each.column - 1));
  }
}

/** The query's path keeps to lane 0. The rest takes the free lane nearest to where it comes from. */
function assignLanes(points) {
  const weight = ({ unitig }) =>
    !unitig ? -1 : unitig.distance ? unitig.genomes.length : Infinity;
  for (const [, column] of [...groupBy(points, (point) => point.column)].sort(
    (a, b) => a[0] - b[0],
  )) {
    const taken = new Set();
    for (const point of column.sort((a, b) => weight(b) - weight(a) || 0)) {
      const lanes = point.before.map((each) => each.lane);
      const wanted =
        weight(point) === Infinity || !lanes.length ? 0 : Math.round(sum(lanes) / lanes.length);
      let step = 0;
      while (taken.has(wanted + step)) step = step < 0 ? -step : -step - 1;
      taken.add((point.lane = wanted + step));
    }
  }
}

/** Nodes get a `column` and a `lane`. An edge's `route` has a point in each column that it spans. */
export function layOut({ unitigs, links }) {
  const [nodes, edges] = oriented(unitigs, links);
  const order = inOrder(nodes, edges);
  const forward = edges.filter((edge) => !edge.isLoop);
  for (const { from, to } of forward) {
    from.next.push(to);
    to.previous.push(from);
  }
  assignColumns(order);
  const points = nodes.map((node) => Object.assign(node, { before: [] }));
  for (const edge of forward) {
    edge.route = [edge.from];
    for (let column = edge.from.column + 1; column < edge.to.column; column++) {
      edge.route.push({ column, before: [edge.route.at(-1)] });
      points.push(edge.route.at(-1));
    }
    edge.to.before.push(edge.route.at(-1));
    edge.route.push(edge.to);
  }
  assignLanes(points);
  return { nodes: nodes.sort((a, b) => a.column - b.column || a.lane - b.lane), edges, points };
}
