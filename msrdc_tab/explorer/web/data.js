// The content, which tables/browsing.py wrote, and the questions that the page asks of it.
// A frame is an object of columns. A "row" is a position in `rows`; `rows.row` has its number.

const { manifest, notes, vertices, edges, nodes, rows, penalties, slots, trace, proved, digits } =
  JSON.parse(document.getElementById("content").textContent);
const root = nodes.kind.length - 1;

/** For each key from 0 to count - 1, the positions in `keys` that hold it. */
function groups(count, keys) {
  const members = Array.from({ length: count }, () => []);
  keys.forEach((key, position) => members[key]?.push(position));
  return members;
}

const childrenOf = groups(root + 1, nodes.parent);
const rowsOf = groups(root + 1, rows.node);
const edgesAt = groups(vertices.label.length, edges.u.concat(edges.v));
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

/** Maps each vertex that some of the balls hold to the place of the one that holds it deepest.
 *  This is Dijkstra's search on the solver's whole lengths, so ties fall as they did there. */
function within(balls) {
  const owner = new Map();
  const heap = [];
  balls.forEach(({ vertex, distance }, ball) => {
    push(heap, { vertex, ball, left: Math.round(distance * manifest.instance.units_per_length) });
  });
  while (heap.length) {
    const { vertex, ball, left } = pop(heap);
    if (owner.has(vertex)) continue;
    owner.set(vertex, ball);
    for (const end of edgesAt[vertex]) {
      const edge = end % edges.u.length;
      const next = { vertex: edges.u[edge] + edges.v[edge] - vertex, ball };
      next.left = left - edges.units[edge];
      if (next.left >= 0 && !owner.has(next.vertex)) push(heap, next);
    }
  }
  return owner;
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
    const reached = within(own.filter((slot) => slot.dir === dir));
    return [...reached.keys()].filter((vertex) => vertices.working[vertex]);
  };
  return {
    node,
    row,
    below,
    balls,
    uncovered: row === undefined ? [] : uncoveredOf(row),
    bag: nodes.bag[node] ?? [],
    inside: below.filter((each) => nodes.kind[each] === "forget").map((each) => nodes.vertex[each]),
    covered: within(balls),
    offered: clients("up"),
    demanded: clients("down"),
  };
}
