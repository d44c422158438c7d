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
/** With more points in sight they are mere dots, and only a long edge gets an arrow. */
const DISTINCT_UP_TO = 400;

const links = edges.u.map((u, edge) => [u, edges.v[edge]]);
const arcs = new Set(travel ? links.map(String) : []);
const oneWay = travel ? links.filter(([u, v]) => !arcs.has(`${v},${u}`)) : [];
const ONE_WAY_KEY = oneWay.length ? [["➤", COLOURS.ink, "one way"]] : [];
const branch = (node) => [node, nodes.parent[node] ?? node];
const branches = nodes.parent.map((_, node) => branch(node));
const working = [...vertices.working.keys()].filter((vertex) => vertices.working[vertex]);
const opening = [...traced.keys()].filter((node) => rows.facility[traced[node]] >= 0);
const mostRows = nodes.rows.reduce((a, b) => Math.max(a, b), 1);
const largest = nodes.rows.indexOf(mostRows);

function paintNetwork(canvas, scene) {
  const { size } = canvas;
  const { covered } = scene;
  const tint = (ball) => `hsl(${(280 + 137.5 * ball) % 360} 70% 88%)`;
  const held = links.filter(([u, v]) => covered.has(u) && covered.get(u) === covered.get(v));
  for (const link of held) canvas.lines([link], tint(covered.get(link[0])), 3 * size + 3);
  for (const [vertex, ball] of covered) canvas.marks([vertex], "●", 2.4 * size + 2, tint(ball));
  canvas.lines(links, COLOURS.faint, Math.min(size / 2, 1.5));
  canvas.marks(canvas.visible, "●", 0.6 * size, COLOURS.faint);
  (scene.coloured ? paintSites : paintRow)(canvas, scene);
  canvas.arrows(oneWay, COLOURS.ink, canvas.visible.length <= DISTINCT_UP_TO ? 0 : 16);
  nameVertices(canvas, scene);
}

function paintRow(canvas, { bag, inside, balls, uncovered, offered, demanded }) {
  const { size } = canvas;
  canvas.marks(working, "●", size, COLOURS.client);
  canvas.marks(bag, "■", size + 3, COLOURS.bag, COLOURS.ink);
  canvas.marks(inside.filter((vertex) => vertices.working[vertex]), "●", size, COLOURS.inside);
  canvas.marks(inside, "●", 0.6 * size, COLOURS.inside);
  canvas.marks(uncovered.map(({ vertex }) => vertex), "■", size + 3, null, COLOURS.ink);
  canvas.marks(offered, "▲", 2 * size + 2, null, COLOURS.offer);
  canvas.marks(demanded, "▼", 2 * size + 2, null, COLOURS.demand);
  const centres = balls.map((ball) => ball.vertex).filter((vertex) => canvas.shows(vertex));
  const few = centres.length <= NAMED_UP_TO;
  canvas.marks(centres, "★", size + (few ? 4 : 1.5), COLOURS.ball, "white");
}

/** Names the marked vertices first, and the others if they are few. */
function nameVertices(canvas, { bag, balls, site, coloured = [] }) {
  const { visible } = canvas;
  const shown = balls.filter((ball) => canvas.shows(ball.vertex));
  const radius = new Map(shown.map((ball) => [ball.vertex, number(ball.distance)]));
  const centres = shown.length <= NAMED_UP_TO ? [...radius.keys()] : [];
  const marked = [...new Set([site ?? [], bag, centres].flat())];
  const rivals = visible.length <= DISTINCT_UP_TO ? visible : marked;
  const hasRoom = radius.size * ROOM_FOR_RADIUS <= canvas.width * canvas.height;
  canvas.reserve(marked, canvas.size + 3);
  for (const vertex of marked) {
    const write = (text) => canvas.caption(vertex, text, { weight: "bold", rivals });
    const full = hasRoom && radius.has(vertex) && `${label(vertex)} (r = ${radius.get(vertex)})`;
    if (!full || !write(full)) write(label(vertex));
  }
  const others = [visible, coloured.filter((vertex) => canvas.shows(vertex))];
  for (const vertex of others.find((some) => some.length <= NAMED_UP_TO) ?? []) {
    if (!marked.includes(vertex)) canvas.caption(vertex, label(vertex), { rivals });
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
  canvas.caption(node, text(node), { weight: "bold", level: true });
  for (const each of named) if (each !== node) canvas.caption(each, text(each), { level: true });
}

/** The key to each picture, as [sign, colour, text]. */
function networkKey({ bag, inside, balls, uncovered, offered, demanded }) {
  return [
    ["■", COLOURS.bag, `bag: ${number(bag.length)}`],
    ["●", COLOURS.inside, `inside: ${number(inside.length)}`],
    ["★", COLOURS.ball, `balls: ${number(balls.length)}`],
    penaltyOf.size && ["□", COLOURS.ink, `uncovered: ${number(uncovered.length)}`],
    ["△", COLOURS.offer, `offered: ${number(offered.length)}`],
    ["▽", COLOURS.demand, `demanded: ${number(demanded.length)}`],
    ...ONE_WAY_KEY,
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
