// What the page says. It all reaches the document as text, never as markup.

const RULES = {
  budget: "they need more than k balls, or balls too dear to go together",
  duplicate: "another row has the same slots and the same k, and costs no more",
  supplier: "they make a demand that no ball outside can meet",
  bound: "any solution that uses them costs more than the target of the pass",
  dominance: "another row is at least as good in every slot, in k and in cost",
  cap: "the table was full, and other rows had lower bounds",
};
const NAMED_BALLS = 8;
const DIGITS = new Intl.NumberFormat("en", { maximumSignificantDigits: 15 });

const byId = (id) => document.getElementById(id);
const number = (value) => DIGITS.format(value);
const plural = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
const label = (vertex) => vertices.label[vertex];
const theResult = manifest.result.status === "optimal" ? "the optimum" : "the best solution found";

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function headline() {
  const { instance, prune, result } = manifest;
  const { status, cost } = result;
  const found = cost === null ? "no solution" : `cost ${number(cost)}`;
  const total = manifest.parts.reduce((a, b) => a + b, 0);
  const size = `${plural(root + 1, "node")}, ${plural(total, "row")}`;
  return `${status}: ${found} with k = ${instance.k} · ${size} · prune ${prune}`;
}

function stepOf(node) {
  return nodes.kind[node] + (nodes.vertex[node] < 0 ? "" : ` ${label(nodes.vertex[node])}`);
}

function nodeTitle(node) {
  return `Node ${node}: ${stepOf(node)}, bag {${nodes.bag[node].map(label).join(", ")}}`;
}

function slotText({ dir, c, distance }) {
  return dir === "none" ? dir : `${dir} ${label(c)} (${number(distance)})`;
}

function rowSummary(row) {
  const own = slotsOf(row).filter((slot) => slot.dir !== "none");
  const parts = own.map((slot) => `${slotText(slot)} at ${label(slot.vertex)}`);
  return [...parts, `k = ${rows.k[row]}`, `cost ${number(rows.cost[row])}`].join(", ");
}

function meaning({ node, row, balls }) {
  const ball = ({ vertex, distance }) => `${label(vertex)} with radius ${number(distance)}`;
  const named = balls.slice(0, NAMED_BALLS).map(ball).join("; ");
  const more = balls.length > NAMED_BALLS ? ` and ${number(balls.length - NAMED_BALLS)} more` : "";
  const cost = number(rows.cost[row]);
  const sentences = [
    balls.length
      ? `This row pays ${cost} for ${plural(balls.length, "ball")} inside: ${named}${more}.`
      : `This row has no balls, and pays ${cost}.`,
  ];
  if (rows.facility[row] >= 0) sentences.push(`It opens ${label(rows.facility[row])} here.`);
  const sets = (dir) => {
    const own = slotsOf(row).filter((slot) => slot.dir === dir);
    const set = ({ vertex, distance }) => `within ${number(distance)} of vertex ${label(vertex)}`;
    return own.map(set).join(" or ");
  };
  if (sets("up")) sentences.push(`It offers to cover the clients ${sets("up")}.`);
  const demand = sets("down") && `that balls from outside cover the clients ${sets("down")}`;
  if (node !== root) sentences.push(`It demands ${demand || "nothing from outside"}.`);
  if (node === root) {
    const claim = `the least cost with at most ${plural(rows.k[row], "ball")}`;
    sentences.push(`That is ${proved.includes(rows.k[row]) ? "" : "not "}proved to be ${claim}.`);
  }
  return sentences.join(" ");
}

function droppedAt(node) {
  if (nodes.rows[node] === null) return ["The run stopped before it finished this node."];
  const lines = Object.entries(nodes.dropped)
    .filter(([, counts]) => counts[node])
    .map(([rule, counts]) => [`${number(counts[node])} by ${rule}`, RULES[rule] ?? []].flat())
    .map((parts) => parts.join(": "));
  return lines.length ? lines : ["None."];
}
