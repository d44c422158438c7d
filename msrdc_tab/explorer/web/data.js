// The content, which tables/browsing.py wrote, and the questions that the page asks of it.
// A frame is an object of columns. A "row" is a position in `rows`; `rows.row` has its number.

const content = JSON.parse(document.getElementById("content").textContent);
const { manifest, notes, vertices, edges, nodes, rows, penalties, slots, trace } = content;
const { proved, digits, alternatives } = content;
/** The most that a solution of the pass may cost. Older exports do not say. */
const target = (manifest.margin ?? manifest.pass)?.target;
const root = nodes.kind.length - 1;

/** For each key from 0 to count - 1, the positions in `keys` that hold it. */
function groups(count, keys) {
  const members = Array.from({ length: count }, () => []);
  keys.forEach((key, position) => members[key]?.push(position));
  return members;
}

const childrenOf = groups(root + 1, nodes.parent);
const rowsOf = groups(root + 1, rows.node);
/** The ends from which a ball spreads along each edge, if each is an arc from u to v. */
const starts = { "from-facility": edges.u, "to-facility": edges.v }[manifest.instance.travel];
/** Which way one travels. A table of distances does not say, whichever way its arcs are stored. */
const travel = content.two_sided ? undefined : manifest.instance.travel;
const edgesAt = groups(vertices.label.length, starts ?? edges.u.concat(edges.v));
const rowByNumber = new Map(rows.row.map((number, row) => [number, row]));
/** The penalty of each row that pays one for the vertex that its node forgets. */
const penaltyOf = new Map(penalties.map(([number, penalty]) => [rowByNumber.get(number), penalty]));
/** The result's row at each node. It is empty if no row stands for the result. */
const traced = trace.map((number) => rowByNumber.get(number));
/** For each row, the share of its cost that is for penalties. A row's origins come before it. */
const penaltiesIn = [];
for (const [, row] of penaltyOf.size ? [...rowByNumber].sort(([a], [b]) => a - b) : []) {
  const own = penaltyOf.get(row) ?? 0;
  penaltiesIn[row] = originsOf(row).reduce((sum, origin) => sum + penaltiesIn[origin], own);
}

/** `start` and all that lies below it. Trees are too deep for recursion. */
function descend(start, below) {
  const found = [start];
  for (const item of found) found.push(...below(item));
  return found;
}

function originsOf(row) {
  const numbers = [rows.left_row[row], rows.right_row[row]];
  return numbers.filter((number) => number !== null).map((number) => rowByNumber.get(number));
}

function slotAt(row, place) {
  return slots[place][rows.slot[place][row]];
}

/** Each slot of a row, as {vertex, dir, c, distance}. */
function slotsOf(row) {
  return nodes.bag[rows.node[row]].map((vertex, place) => ({ vertex, ...slotAt(row, place) }));
}

/** The balls that a row stands for, as {vertex, distance, row}, largest first. */
function ballsOf(row) {
  return descend(row, originsOf)
    .filter((each) => rows.facility[each] >= 0)
    .map((each) => ({ vertex: rows.facility[each], distance: rows.radius[each], row: each }))
    .sort((a, b) => b.distance - a.distance);
}

/** The clients whose penalties a row pays, as {vertex, penalty}, dearest first. */
function uncoveredOf(row) {
  return descend(row, originsOf)
    .filter((each) => penaltyOf.has(each))
    .map((each) => ({ vertex: nodes.vertex[rows.node[each]], penalty: penaltyOf.get(each) }))
    .sort((a, b) => b.penalty - a.penalty);
}

/** Dijkstra's search from some {vertex, left}. Each vertex comes once, with the most that is left
 *  of a start's allowance there, in descending order of that. */
function* search(from, lengths) {
  const [seen, heap] = [new Set(), []];
  from.forEach((start) => push(heap, start));
  while (heap.length) {
    const step = pop(heap);
    if (seen.has(step.vertex)) continue;
    seen.add(step.vertex);
    yield step;
    for (const end of edgesAt[step.vertex]) {
      const edge = end % edges.u.length;
      const vertex = edges.u[edge] + edges.v[edge] - step.vertex;
      if (!seen.has(vertex)) push(heap, { ...step, vertex, left: step.left - lengths[edge] });
    }
  }
}

/** The vertices no farther than a slot's c. With the solver's whole lengths, ties fall as there. */
function setOf({ vertex, c }) {
  const found = [];
  let least = -Infinity;
  for (const step of search([{ vertex, left: 0 }], edges.units)) {
    if (step.left < least) break;
    if (step.vertex === c) least = step.left;
    found.push(step.vertex);
  }
  return found;
}

/** Maps each vertex that some of the balls hold to the place of the one that holds it deepest. */
function ownersIn(balls) {
  const from = balls.map(({ vertex, distance }, ball) => {
    return { vertex, ball, left: Math.min(distance * (1 + 1e-10), Number.MAX_VALUE) };
  });
  const owners = new Map();
  for (const { vertex, ball, left } of search(from, edges.weight)) {
    if (left < 0) break;
    owners.set(vertex, ball);
  }
  return owners;
}

// A binary heap, with the largest `left` on top.
function push(heap, item) {
  let at = heap.length;
  for (let up; at && heap[(up = (at - 1) >> 1)].left < item.left; at = up) heap[at] = heap[up];
  heap[at] = item;
}

function pop(heap) {
  const top = heap[0];
  const item = heap.pop();
  let at = 0;
  for (let child = 1; child < heap.length; at = child, child = 2 * at + 1) {
    if (heap[child + 1]?.left > heap[child].left) child++;
    if (heap[child].left <= item.left) break;
    heap[at] = heap[child];
  }
  if (heap.length) heap[at] = item;
  return top;
}

/** All that the pictures and the words show of a node and a row, which may be undefined. */
function sceneOf(node, row) {
  const below = node < 0 ? [] : descend(node, (each) => childrenOf[each]);
  const own = row === undefined ? [] : slotsOf(row);
  const balls = row === undefined ? [] : ballsOf(row);
  const clients = (dir) => {
    const reached = own.filter((slot) => slot.dir === dir).flatMap(setOf);
    return [...new Set(reached)].filter((vertex) => vertices.working[vertex]);
  };
  return {
    node,
    row,
    below,
    balls,
    uncovered: row === undefined ? [] : uncoveredOf(row),
    bag: nodes.bag[node] ?? [],
    inside: below.filter((each) => nodes.kind[each] === "forget").map((each) => nodes.vertex[each]),
    covered: ownersIn(balls),
    offered: clients("up"),
    demanded: clients("down"),
  };
}
