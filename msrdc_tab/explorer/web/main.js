// The wiring: one picked node and row, and the ways to pick others.

let scene = sceneOf(-1);
/** Where the user has been, as [node, row], for going back. */
const trail = [];

const table = new Table((row) => go(rows.node[row], row));
const network = new Canvas("network", vertices, {
  paint: (canvas) => paintNetwork(canvas, scene),
  pick: (vertex) => go(nodes.vertex.lastIndexOf(vertex)), // A vertex is forgotten last.
  name: label,
});
const tree = new Canvas("tree", nodes, {
  stretch: true,
  paint: (canvas) => root >= 0 && paintTree(canvas, scene),
  pick: (node) => go(node),
  name: nodeTitle,
});

/** Picks a node, and there by default the result's row or else the cheapest. */
function go(node, row = traced[node] ?? rowsOf[node]?.[0]) {
  if (!nodes.kind[node]) return;
  if (scene.node >= 0 && node !== scene.node) trail.push([scene.node, scene.row]);
  show(node, row);
}

function show(node, row) {
  scene = sceneOf(node, row);
  byId("node-title").textContent = nodeTitle(node);
  byId("node-number").value = node;
  byId("dropped").replaceChildren(...droppedAt(node).map((line) => element("li", {}, line)));
  table.show(node, row);
  showRow(node, row);
  showKey("network-key", networkKey(scene));
  offer("first", node > 0, () => go(0));
  offer("previous", node > 0, () => go(node - 1));
  offer("next", node < root, () => go(node + 1));
  offer("next-ball", opening.length, () => go(opening.find((each) => each > node) ?? opening[0]));
  offer("last", node < root || row !== (traced[root] ?? row), () => go(root));
  offer("parent", node < root, () => go(nodes.parent[node]));
  offer("back", trail.length, () => show(...trail.pop()));
  const { bag, covered, offered, demanded, uncovered } = scene;
  const lit = [bag, [...covered.keys()], offered, demanded, uncovered.map((c) => c.vertex)].flat();
  offer("zoom", lit.length, () => network.frame(lit));
  tree.reveal(node);
  tree.redraw();
  network.redraw();
}

function showRow(node, row) {
  const exists = row !== undefined;
  const role = row === traced[node] ? `, which ${theResult} uses` : "";
  byId("row-title").textContent = exists ? `Row ${rows.row[row]}${role}` : "No row to pick";
  byId("meaning").textContent = exists ? meaning(scene) : "";
  const buttons = (exists ? originsOf(row) : []).map((origin, side) => {
    const child = rows.node[origin];
    const text = `From row ${rows.row[origin]} of node ${child}: ${rowSummary(origin)} `;
    const key = element("kbd", {}, side + 1);
    const button = element("button", { onclick: () => go(child, origin) }, text, key);
    button.dataset.key = side + 1;
    return button;
  });
  byId("origins").replaceChildren(...buttons);
}

function showKey(id, entries) {
  const spans = entries.map(([sign, colour, text]) => {
    return element("span", {}, element("b", { style: `color: ${colour}` }, sign), ` ${text}`);
  });
  byId(id).replaceChildren(...spans);
}

function offer(id, possible, onclick) {
  Object.assign(byId(id), { disabled: !possible, onclick });
}

document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || root < 0) return;
  if (event.target.matches("input")) {
    if (event.key === "Enter" || event.key === "Escape") event.target.blur();
    return;
  }
  const steps = { ArrowUp: -1, ArrowDown: 1 }[event.key];
  const buttons = [...document.querySelectorAll("button[data-key]")];
  const button = buttons.find((each) => each.dataset.key.toLowerCase() === event.key.toLowerCase());
  if (steps) table.move(steps);
  button?.click();
  if (steps || button) event.preventDefault();
});

byId("node-number").max = root;
byId("node-number").onchange = ({ target }) => {
  if (target.reportValidity()) go(target.valueAsNumber);
};
byId("headline").textContent = headline();
byId("notes").replaceChildren(...notes.map((note) => element("p", {}, note)));
byId("walk-title").textContent = traced.length ? `Along ${theResult}:` : "Along the nodes:";
document.querySelector("main").classList.toggle("bare", root < 0);
showKey("tree-key", treeKey());
// With no result to show, open where the rows die out, or at the last table that was finished.
const firstEmpty = traced.length ? -1 : nodes.rows.indexOf(0);
go(firstEmpty >= 0 ? firstEmpty : Math.max(nodes.rows.findLastIndex((count) => count), 0));
