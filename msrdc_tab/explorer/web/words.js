// What the page says. It all reaches the document as text, never as markup.

const WAY =
  { "from-facility": "on the way from vertex", "to-facility": "on the way to vertex" }[travel] ??
  "of vertex";
const NAMED_ITEMS = 8;
const DIGITS = new Intl.NumberFormat("en", { maximumSignificantDigits: 15 });

const byId = (id) => document.getElementById(id);
const plural = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
const label = (vertex) => vertices.label[vertex];
const theResult = manifest.result.status === "optimal" ? "the optimum" : "the best solution found";
const theTarget = `the target of ${Number.isFinite(target) ? number(target) : "the pass"}`;

const TOO_DEAR = `, or their two parts are too dear together for ${theTarget}`;
const RULES = {
  budget: `they need more than k balls${manifest.prune === "bounds" ? TOO_DEAR : ""}`,
  duplicate: "another row has the same slots and the same k, and costs no more",
  supplier: "they make a demand that no ball outside can meet",
  bound: `any solution that uses them costs more than ${theTarget}`,
  dominance: "another row is at least as good in every slot, in k and in cost",
  cap: "the table was full, so they were not formed or gave way to rows with lower bounds",
  own: "the function given as keep_rows did not keep them",
};

/** A whole number keeps all its digits, unless it is too long to read. */
function number(value) {
  if (value >= 1e21 || (value > 0 && value < 1e-6)) return String(Number(value.toPrecision(15)));
  return Number.isInteger(value) ? BigInt(value).toLocaleString("en") : DIGITS.format(value);
}

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Gives a button its action. Without one it keeps the focus, which `disabled` would drop. */
function offer(id, possible, act) {
  Object.assign(byId(id), { ariaDisabled: !possible, onclick: possible ? act : null });
}

function headline() {
  const { instance, prune, result } = manifest;
  const exact = digits && BigInt(digits).toLocaleString("en");
  const found = result.cost === null ? "no solution" : `cost ${exact ?? number(result.cost)}`;
  const total = manifest.parts.reduce((a, b) => a + b, 0);
  const size = `${plural(root + 1, "node")}, ${plural(total, "row")}`;
  const parts = [
    `${result.status}: ${found} with k = ${instance.k}`,
    root >= 0 && size,
    `prune ${prune}`,
    travel && `travel ${travel}`,
  ];
  return parts.filter(Boolean).join(" · ");
}

function stepOf(node) {
  return nodes.kind[node] + (nodes.vertex[node] < 0 ? "" : ` ${label(nodes.vertex[node])}`);
}

function nodeTitle(node) {
  return `Node ${node}: ${stepOf(node)}, bag {${nodes.bag[node].map(label).join(", ")}}`;
}

function sizeOf(node) {
  return nodes.rows[node] === null ? "unfinished" : plural(nodes.rows[node], "row");
}

function ballText({ vertex, distance }) {
  return `${label(vertex)} with radius ${number(distance)}`;
}

function slotText({ dir, c, distance }) {
  return dir === "none" ? dir : `${dir} ${label(c)} (${number(distance)})`;
}

function rowSummary(row) {
  const own = slotsOf(row).filter((slot) => slot.dir !== "none");
  const parts = own.map((slot) => `${slotText(slot)} at ${label(slot.vertex)}`);
  const share = penaltiesIn[row] ? ` with ${number(penaltiesIn[row])} in penalties` : "";
  return [...parts, `k = ${rows.k[row]}`, `cost ${number(rows.cost[row])}${share}`].join(", ");
}

function listed(texts) {
  const more = texts.length > NAMED_ITEMS ? ` and ${number(texts.length - NAMED_ITEMS)} more` : "";
  return texts.slice(0, NAMED_ITEMS).join("; ") + more;
}

function payment(row) {
  const [balls, uncovered] = [ballsOf(row), uncoveredOf(row)];
  const cost = number(rows.cost[row]);
  const client = ({ vertex, penalty }) => `${label(vertex)} at ${number(penalty)}`;
  const opened = `${plural(balls.length, "ball")} inside: ${listed(balls.map(ballText))}`;
  const clients = plural(uncovered.length, "uncovered client");
  const left = uncovered.length ? `for ${clients}: ${listed(uncovered.map(client))}` : "";
  if (!balls.length) return `This row has no balls, and pays ${cost}${left && ` ${left}`}.`;
  if (!left) return `This row pays ${cost} for ${opened}.`;
  const forBalls = number(balls.reduce((sum, each) => sum + rows.ball_cost[each.row], 0));
  const forClients = `${number(penaltiesIn[row])} ${left}`;
  return `This row pays ${cost}. That is ${forBalls} for ${opened}, and ${forClients}.`;
}

function meaning(node, row) {
  const sentences = [payment(row)];
  if (rows.facility[row] >= 0) sentences.push(`It opens ${label(rows.facility[row])} here.`);
  if (penaltyOf.has(row)) {
    sentences.push(`It pays the penalty of ${label(nodes.vertex[node])} here.`);
  }
  const sets = (dir) => {
    const own = slotsOf(row).filter((slot) => slot.dir === dir);
    const set = ({ vertex, distance }) => `within ${number(distance)} ${WAY} ${label(vertex)}`;
    return own.map(set).join(" or ");
  };
  if (sets("up")) sentences.push(`It offers to cover the clients ${sets("up")}.`);
  const demand = sets("down") && `that balls from outside cover the clients ${sets("down")}`;
  if (node !== root) sentences.push(`It demands ${demand || "nothing from outside"}.`);
  if (node === root) {
    const claim = `the least cost with at most ${plural(rows.k[row], "ball")}`;
    sentences.push(`That is ${proved.includes(rows.k[row]) ? "" : "not "}proved to be ${claim}.`);
  }
  if (rows.through) {
    sentences.push(`The cheapest whole plan through it costs ${costText(rows.through[row])}.`);
  }
  return sentences.join(" ");
}

function whyNoRows(node) {
  if (nodes.rows[node] === null) return "The run stopped before it finished this node.";
  const end = descend(node, (each) => childrenOf[each].filter((c) => nodes.rows[c] === 0)).at(-1);
  if (end !== node) return `No rows reach this node, since they end at node ${end} below it.`;
  if (nodes.kind[node] !== "forget") return "The rows end here: all that were made were dropped.";
  const vertex = label(nodes.vertex[node]);
  const other = droppedAt(node).length ? ", or else leads only to rows that were dropped" : "";
  return (
    `The rows end here. Each row of the child leaves a demand at ${vertex} that no ball ` +
    `allowed there meets and no vertex of the bag can take over${other}.`
  );
}

function droppedAt(node) {
  const lines = Object.entries(nodes.dropped)
    .filter(([, counts]) => counts[node])
    .map(([rule, counts]) => [`${number(counts[node])} by ${rule}`, RULES[rule] ?? []].flat())
    .map((parts) => parts.join(": "));
  const doubt = "Some duplicates may be counted under another rule here.";
  return lines.length && nodes.counts_exact?.[node] === false ? [...lines, doubt] : lines;
}

function paperSize(node) {
  const size = nodes.paper_rows?.[node];
  const rounded = size >= 1e15 ? size.toPrecision(3) : size && number(size);
  return size ? `The paper's table would have ${rounded} entries at this node.` : "";
}
