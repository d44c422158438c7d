// The tables of `alternatives`: what it costs to decide otherwise on each site, and the plans.

/** The plans that a place can show: the optimum, and the best with its site or without it. */
const PLANS = ["optimum", "with", "without"];
const EXTRA_SHADES = ["#ffe14d", "#fba238", "#e8603c", "#b52f7a", "#5c1a8e"];

const planFrom = (cost, n) => (cost === null ? null : { cost, balls: alternatives.plans[n] ?? [] });
/** Each site's plans `with` and `without` it, as {cost, balls}. Above the target they are null. */
const sites = new Map();
for (const { vertex, existing, ...site } of alternatives?.sites ?? []) {
  const without = planFrom(site.cost_if_closed, site.plan_if_closed);
  sites.set(vertex, { existing, with: planFrom(site.cost_if_open, site.plan_if_open), without });
}
const optimum = { cost: manifest.result.cost, balls: alternatives?.optimum ?? [] };
const centresOf = (plan) => plan.balls.map((ball) => ball.vertex);
const inOptimum = new Set(centresOf(optimum));
const otherPlanOf = (site) => (inOptimum.has(site) ? "without" : "with");
const planOf = (site, which) => (which === "optimum" ? optimum : sites.get(site)?.[which]);

/** How much more than the optimum a cost is, without the noise of a difference of floats. */
function excess(cost) {
  const extra = cost - optimum.cost;
  if (Number.isInteger(extra)) return extra;
  return extra < 1e-12 * cost ? 0 : Number(extra.toPrecision(6));
}

/** The extra cost of opening a site, or of closing one of the optimum. */
const extraOf = (site) => excess(planOf(site, otherPlanOf(site))?.cost ?? Infinity);
const isWithin = (site) => extraOf(site) < Infinity;
const sitesByExtra = [...sites.keys()].sort((a, b) => extraOf(a) - extraOf(b));

function siteColour(site) {
  if (!isWithin(site)) return COLOURS.inside;
  const share = extraOf(site) / (excess(target) || 1);
  return EXTRA_SHADES[Math.min(Math.ceil(4 * share), 4)];
}

/** A scene with a whole plan. Where there is none within the target, the optimum stays. */
function planScene({ node, site, plan }) {
  const { balls } = planOf(site, plan) ?? optimum;
  const coloured = sitesByExtra.filter(isWithin);
  return { ...sceneOf(node), bag: [], balls, covered: ownersIn(balls), site, coloured };
}

function paintSites(canvas, scene) {
  const { size } = canvas;
  const draw = (shape, more) => (site) => {
    canvas.marks([site], shape, size + more, siteColour(site), COLOURS.ink);
  };
  canvas.marks(sitesByExtra, "●", size, COLOURS.faint);
  scene.coloured.toReversed().forEach(draw("●", 1.5));
  centresOf(scene).forEach(draw("★", 5));
  if (scene.site !== undefined) canvas.marks([scene.site], "●", size + 9, null, COLOURS.ink);
}

function sitesKey() {
  const upTo = (shade) => `≤ ${number(excess(optimum.cost + (shade * excess(target)) / 4))}`;
  const shades = excess(target) ? EXTRA_SHADES : EXTRA_SHADES.slice(0, 1);
  return [
    ["☆", COLOURS.ink, "open in this plan"],
    ...shades.map((colour, shade) => ["●", colour, shade ? upTo(shade) : "extra cost 0"]),
    ["●", COLOURS.faint, "more"],
    ["★", COLOURS.inside, "needed"],
    ...ONE_WAY_KEY,
  ];
}

function vertexTip(vertex) {
  if (!sites.has(vertex)) return label(vertex);
  if (sites.get(vertex).existing) return `${label(vertex)}: always open`;
  const extra = isWithin(vertex) ? `+${number(extraOf(vertex))}` : "above the target";
  return `${label(vertex)}: ${extra} if ${inOptimum.has(vertex) ? "closed" : "open"}`;
}

function costText(cost) {
  return `${number(cost)} (+${number(excess(cost))})`;
}

function siteFigures(site) {
  if (site === undefined) {
    const extra = "the extra cost of opening it, or of closing it if the optimum has it";
    return `A site's colour is ${extra}. Click one for the best plan that does so.`;
  }
  if (sites.get(site).existing) return `${label(site)} is an existing site, so it is always open.`;
  const cost = (plan) => (plan ? costText(plan.cost) : `more than ${theTarget}`);
  const { with: open, without: closed } = sites.get(site);
  return `With ${label(site)} the best plan costs ${cost(open)}, and without it ${cost(closed)}.`;
}

function planText(site, which) {
  const plan = planOf(site, which);
  if (!plan) return `No plan ${which} ${label(site)} is within the target. The optimum is shown.`;
  const centres = centresOf(plan);
  const opened = centres.filter((each) => !inOptimum.has(each));
  const closed = [...inOptimum].filter((each) => !centres.includes(each));
  const name = which === "optimum" ? "The optimum" : `The best plan ${which} ${label(site)}`;
  const balls = plan.balls.map(ballText).join("; ");
  const sentences = [
    `${name} costs ${number(plan.cost)}, and has ${balls ? `these balls: ${balls}` : "no balls"}.`,
    opened.length && `Unlike the optimum it opens ${opened.map(label).join(", ")}.`,
    closed.length && `It does without ${closed.map(label).join(", ")}.`,
  ];
  return sentences.filter(Boolean).join(" ");
}
