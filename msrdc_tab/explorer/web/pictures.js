// The network and the decomposition, painted for a scene.

const COLOURS = {
  faint: "#c4c7cc",
  client: "#6b7078",
  ink: "#222222",
  inside: "#2166c4",
  bag: "#ffc400",
  offer: "#08753f",
  demand: "#d6360f",
  ball: "#8a2bb8",
};
const KIND_SHAPES = { leaf: "■", introduce: "▲", forget: "▼", join: "●" };
const SHADES = ["#b5dd8a", "#5cc07a", "#26968e", "#33628d", "#2b0f54"];
/** With at most this many points in sight, each is named. */
const NAMED_UP_TO = 60;
/** With this many square pixels for each ball in sight, its radius is written too. */
const ROOM_FOR_RADIUS = 16_000;

const links = edges.u.map((u, edge) => [u, edges.v[edge]]);
const arcs = new Set(travel ? links.map(String) : []);
const oneWay = travel ? links.filter(([u, v]) => !arcs.has(`${v},${u}`)) : [];
const branch = (node) => [node, nodes.parent[node] ?? node];
const branches = nodes.parent.map((_, node) => branch(node));
const working = [...vertices.working.keys()].filter((vertex) => vertices.working[vertex]);
const opening = [...traced.keys()].filter((node) => rows.facility[traced[node]] >= 0);
const mostRows = nodes.rows.reduce((a, b) => Math.max(a, b), 1);

function paintNetwork(canvas, { bag, inside, balls, uncovered, covered, offered, demanded }) {
  const { size } = canvas;
  const tint = (ball) => `hsl(${(280 + 137.5 * ball) % 360} 70% 88%)`;
  const held = links.filter(([u, v]) => covered.has(u) && covered.get(u) === covered.get(v));
  for (const link of held) canvas.lines([link], tint(covered.get(link[0])), 3 * size + 3);
  for (const [vertex, ball] of covered) canvas.marks([vertex], "●", 2.4 * size + 2, tint(ball));
  canvas.lines(links, COLOURS.faint, Math.min(size / 2, 1.5));
  canvas.arrows(oneWay, COLOURS.client);
  canvas.marks(canvas.visible, "●", 0.6 * size, COLOURS.faint);
  canvas.marks(working, "●", size, COLOURS.client);
  canvas.marks(bag, "■", size + 3, COLOURS.bag, COLOURS.ink);
  canvas.marks(inside.filter((vertex) => vertices.working[vertex]), "●", size, COLOURS.inside);
  canvas.marks(inside, "●", 0.6 * size, COLOURS.inside);
  canvas.marks(uncovered.map(({ vertex }) => vertex), "■", size + 3, null, COLOURS.ink);
  canvas.marks(offered, "▲", 2 * size + 2, null, COLOURS.offer);
  canvas.marks(demanded, "▼", 2 * size + 2, null, COLOURS.demand);
  const radius = new Map(balls.map((ball) => [ball.vertex, ball.distance]));
  const centres = [...radius.keys()].filter((vertex) => canvas.shows(vertex));
  const few = centres.length <= NAMED_UP_TO;
  canvas.marks(centres, "★", size + (few ? 4 : 1.5), COLOURS.ball, "white");
  canvas.reserve([...bag, ...(few ? centres : [])], size + 3);
  canvas.captions(bag, label, { weight: "bold" });
  if (centres.length * ROOM_FOR_RADIUS <= canvas.width * canvas.height) {
    const text = (v) => `${label(v)} (r = ${number(radius.get(v))})`;
    canvas.captions(centres, text, { weight: "bold" });
  } else if (few) canvas.captions(centres.filter((v) => !bag.includes(v)), label);
  if (canvas.visible.length <= NAMED_UP_TO) {
    canvas.captions(canvas.visible.filter((v) => !bag.includes(v) && !radius.has(v)), label);
  }
}

function paintTree(canvas, { node, below }) {
  const { size } = canvas;
  const shade = (count) => Math.round((4 * Math.log(count)) / Math.log(Math.max(mostRows, 2)));
  canvas.lines(branches, COLOURS.faint, 1, true);
  canvas.lines(below.slice(1).map(branch), COLOURS.inside, 1, true);
  for (const each of canvas.visible) {
    const [count, shape] = [nodes.rows[each], KIND_SHAPES[nodes.kind[each]]];
    if (count) canvas.marks([each], shape, size, SHADES[shade(count)]);
    else canvas.marks([each], shape, size, "white", count === 0 ? COLOURS.demand : COLOURS.faint);
  }
  const stars = opening.filter((each) => canvas.shows(each));
  canvas.marks(stars, "★", size + (stars.length <= NAMED_UP_TO ? 3 : 1), COLOURS.ball, "white");
  canvas.marks([node], "●", size + 7, `${COLOURS.bag}66`, COLOURS.ink);
  const text = (each) => `${each}: ${stepOf(each)}`;
  const named = canvas.visible.length <= NAMED_UP_TO ? canvas.visible : [];
  canvas.reserve(named, size);
  canvas.captions([node], text, { weight: "bold", level: true });
  canvas.captions(named.filter((each) => each !== node), text, { level: true });
}

/** The key to each picture, as [sign, colour, text]. */
function networkKey({ bag, inside, balls, uncovered, offered, demanded }) {
  if (root < 0) return [];
  return [
    ["■", COLOURS.bag, `bag: ${number(bag.length)}`],
    ["●", COLOURS.inside, `inside: ${number(inside.length)}`],
    ["★", COLOURS.ball, `balls: ${number(balls.length)}`],
    penaltyOf.size && ["□", COLOURS.ink, `uncovered: ${number(uncovered.length)}`],
    ["△", COLOURS.offer, `offered: ${number(offered.length)}`],
    ["▽", COLOURS.demand, `demanded: ${number(demanded.length)}`],
    oneWay.length && ["→", COLOURS.client, "one way"],
    ["●", COLOURS.client, `clients of the tables: ${number(working.length)}`],
  ].filter(Boolean);
}

function treeKey() {
  return [
    ...Object.entries(KIND_SHAPES).map(([kind, shape]) => [shape, COLOURS.client, kind]),
    ["●", SHADES[0], "1 row"],
    ["●", SHADES.at(-1), plural(mostRows, "row")],
    nodes.rows.includes(0) && ["○", COLOURS.demand, "no rows"],
    nodes.rows.includes(null) && ["○", COLOURS.faint, "unfinished"],
    opening.length && ["★", COLOURS.ball, "the result opens a ball"],
  ].filter(Boolean);
}
