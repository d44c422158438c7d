// The wiring: the place where the user is, and the ways to go to others.

/** A `node` and a `row`. With a `plan` (see sites.js), the network shows that plan. */
let place, scene;
/** The places where the user has been, for going back. */
const trail = [];
let isKeyHeld = false;

const table = new Table((row) => go(rows.node[row], row), writeAddress);
const network = new Canvas("network", vertices, (canvas) => paintNetwork(canvas, scene));
const tree = new Canvas("tree", nodes, (canvas) => root >= 0 && paintTree(canvas, scene), true);

/** A node, and there by default the result's row or else the cheapest. */
function placeAt(node, row = traced[node] ?? rowsOf[node]?.[0]) {
  return { node, row };
}

function go(node, row) {
  if (nodes.kind[node]) visit(placeAt(node, row));
}

/** Goes to the node that decides on a vertex, and shows a site's other plan. */
function goToVertex(vertex) {
  const node = nodes.vertex.lastIndexOf(vertex); // A vertex is forgotten last.
  if (!sites.has(vertex)) return go(node);
  visit({ ...(node < 0 ? place : placeAt(node)), site: vertex, plan: otherPlanOf(vertex) });
}

function visit(next) {
  const isNew = ["node", "site", "plan"].some((key) => next[key] !== place[key]);
  if (isNew) trail.push(place);
  show(next, isNew);
}

function undoable(pick) {
  return (point) => {
    const [before, depth] = [place, trail.length];
    pick(point);
    return () => {
      trail.length = depth;
      show(before);
    };
  };
}

function show(next, isNew = false) {
  place = next;
  scene = place.plan ? planScene(place) : sceneOf(place.node, place.row);
  network.redraw();
  if (root < 0) return;
  showNode(place);
  showOrigins(place);
  if (sites.size) showSite(place);
  showKey("network-key", place.plan ? sitesKey() : networkKey(scene));
  offerSteps(place);
  table.show(place.node, place.row);
  tree.reveal(place.node);
  tree.redraw();
  writeAddress(isNew);
}

function showNode({ node, row }) {
  const exists = row !== undefined;
  const role = row === traced[node] ? `, which ${theResult} uses` : "";
  byId("node-title").textContent = byId("node-title").title = nodeTitle(node);
  byId("node-number").value = node;
  byId("row-title").textContent = exists ? `Row ${rows.row[row]}${role}` : "No row to pick";
  byId("meaning").textContent = exists ? meaning(node, row) : whyNoRows(node);
  byId("dropped").replaceChildren(...droppedAt(node).map((line) => element("li", {}, line)));
  byId("losses").hidden = !droppedAt(node).length;
  byId("paper").textContent = paperSize(node);
}

/** A button for each row that the row came from, or for each child of a node without rows. */
function showOrigins({ node, row }) {
  const origins = row === undefined ? [] : originsOf(row);
  const focused = [...byId("origins").children].indexOf(document.activeElement);
  const buttons = childrenOf[node].map((other, side) => {
    const origin = origins[side];
    const child = rows.node[origin] ?? other;
    const text =
      origin === undefined
        ? `Go to its child, node ${child}: ${sizeOf(child)} `
        : `From row ${rows.row[origin]} of node ${child}: ${rowSummary(origin)} `;
    const key = element("kbd", {}, side + 1);
    const button = element("button", { onclick: () => go(child, origin) }, text, key);
    button.dataset.key = side + 1;
    return button;
  });
  byId("origins").replaceChildren(...buttons);
  const heir = buttons[focused] ?? buttons[0] ?? byId("row-title");
  if (focused >= 0) heir.focus({ preventScroll: true });
}

function showSite({ site, plan }) {
  byId("site").value = site ?? "";
  byId("figures").textContent = siteFigures(site);
  byId("plan").textContent = plan ? planText(site, plan) : "";
  for (const which of PLANS) {
    const exists = which === "optimum" || site !== undefined;
    offer(which, exists, () => visit({ ...place, plan: which }));
    byId(which).ariaPressed = which === plan;
  }
}

function offerSteps({ node, row }) {
  offer("first", node > 0, () => go(0));
  offer("previous", node > 0, () => go(node - 1));
  offer("next", node < root, () => go(node + 1));
  offer("next-ball", true, () => go(opening.find((each) => each > node) ?? opening[0]));
  offer("last", node < root || row !== (traced[root] ?? row), () => go(root));
  offer("parent", node < root, () => go(nodes.parent[node]));
  offer("largest", largest >= 0 && node !== largest, () => go(largest));
  offer("back", trail.length, () => show(trail.pop(), true));
  const { bag, covered, offered, demanded, uncovered } = scene;
  const lit = [bag, [...covered.keys()], offered, demanded, uncovered.map((c) => c.vertex)].flat();
  offer("zoom", lit.length, () => network.frame(lit));
}

function showKey(id, entries) {
  const spans = entries.map(([sign, colour, text]) => {
    return element("span", {}, element("b", { style: `color: ${colour}` }, sign), ` ${text}`);
  });
  byId(id).replaceChildren(...spans);
}

/** Keeps the place and the table's view in the address, but not while a key repeats, since
 *  browsers ration such changes. With `isNew` the browser's own Back returns to the last place. */
function writeAddress(isNew = false) {
  if (isKeyHeld) return;
  const { node, row, site, plan } = place;
  const fields = { node, picked: rows.row[row], site: label(site), plan, ...table.view };
  const given = Object.entries(fields).filter(([, value]) => (value ?? "") !== "");
  history[isNew ? "pushState" : "replaceState"](null, "", `#${new URLSearchParams(given)}`);
}

/** Shows what the address names, as far as these tables have it. */
function readAddress() {
  const fields = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  const { node: asked, picked, site: name, plan, ...view } = fields;
  if (!/^\d+$/.test(asked) || !nodes.kind[Number(asked)]) return show(firstPlace());
  const [node, row] = [Number(asked), rowByNumber.get(Number(picked))];
  const site = [...sites.keys()].find((vertex) => label(vertex) === name);
  const hasPlan = sites.size && (site === undefined ? plan === "optimum" : PLANS.includes(plan));
  const own = placeAt(node, rows.node[row] === node ? row : undefined);
  table.views.set(node, { ...firstView(), ...view });
  show({ ...own, ...(hasPlan && { site, plan }) });
}

/** With no result to show, that is where the rows die out, or the last table that was finished. */
function firstPlace() {
  const firstEmpty = traced.length ? -1 : nodes.rows.indexOf(0);
  const lastFilled = Math.max(nodes.rows.findLastIndex(Boolean), Math.min(root, 0));
  const plan = sites.size ? "optimum" : undefined;
  return { ...placeAt(firstEmpty >= 0 ? firstEmpty : lastFilled), plan };
}

document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || root < 0) return;
  isKeyHeld = event.repeat;
  if (event.target.matches("input, select")) {
    if (event.key === "Enter" || event.key === "Escape") event.target.blur();
    return;
  }
  const steps = { ArrowUp: -1, ArrowDown: 1 }[event.key];
  const buttons = [...document.querySelectorAll("button[data-key]:not([hidden])")];
  const button = buttons.find((each) => each.dataset.key.toLowerCase() === event.key.toLowerCase());
  if (steps) table.move(steps);
  button?.click();
  if (steps || button) event.preventDefault();
});
document.addEventListener("keyup", () => {
  if (!isKeyHeld) return;
  isKeyHeld = false;
  writeAddress();
});
addEventListener("popstate", readAddress);
listenTo(network, undoable(goToVertex), vertexTip);
listenTo(tree, undoable(go), (node) => `${nodeTitle(node)}, ${sizeOf(node)}`);

byId("node-number").max = root;
byId("node-number").onchange = ({ target }) => {
  if (target.reportValidity()) go(target.valueAsNumber);
};
for (const site of sitesByExtra) byId("site").add(new Option(vertexTip(site), site));
byId("site").onchange = ({ target }) => goToVertex(Number(target.value));
byId("headline").textContent = headline();
byId("notes").replaceChildren(...notes.map((note) => element("p", {}, note)));
byId("walk-title").textContent = traced.length ? `Along ${theResult}:` : "Along the nodes:";
byId("next-ball").hidden = !opening.length;
byId("sites").hidden = !sites.size;
document.querySelector("main").classList.toggle("bare", root < 0);
showKey("tree-key", treeKey());
readAddress();
