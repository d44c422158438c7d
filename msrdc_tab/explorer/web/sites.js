// The tables of `alternatives`: what it costs to decide otherwise on each site, and the plans.

/** The plans that a place can show: the optimum, and the best with its site or without it. */
const PLANS = ["optimum", "with", "without"];
const EXTRA_SHADES = ["#ffe14d", "#fba238", "#e8603c", "#b52f7a", "#5c1a8e"];

/** Each site's {existing, with, without}. The last two are plans, or null above the target. */
const sites = new Map(
  alternatives?.sites.map(([vertex, existing, open, closed]) => {
    const [opened, shut] = [open, closed].map((plan) => alternatives.plans[plan] ?? null);
    return [vertex, { existing, with: opened, without: shut }];
  }),
);
const optimum = alternatives?.optimum;
const centresOf = (plan) => plan.balls.map((ball) => ball.vertex);
const inOptimum = new Set(optimum && centresOf(optimum));
const otherPlanOf = (site) => (inOptimum.has(site) ? "without" : "with");
const planOf = (site, which) => (which === "optimum" ? optimum : sites.get(site)[which]);

/** How much more than the optimum a cost is, without the noise of a difference of floats. */
function excess(cost) {
  const extra = cost - optimum.cost;
  if (Number.isInteger(extra)) return extra;
  return extra < 1e-12 * cost ? 0 : Number(extra.toPrecision(6));
}

/** The extra cost of opening a site, or of closing one of the optimum. */
const extraOf = (site) => excess(planOf(site, otherPlanOf(site))?.cost ?? Number.MAX_VALUE);
const isWithin = (site) => planOf(site, otherPlanOf(site)) !== null;
const sitesByExtra = [...sites.keys()].sort((a, b) => extraOf(a) - extraOf(b));

function siteColour(site) {
  if (!isWithin(site)) return inOptimum.has(site) ? COLOURS.ink : COLOURS.faint;
  const share = extraOf(site) / (excess(target) || 1);
  return EXTRA_SHADES[Math.min(Math.ceil(4 * share), 4)];
}

/** A scene with a whole plan. Where there is none within the target, the optimum stays. */
function planScene({ node, site, plan }) {
  const { balls } = planOf(site, plan) ?? optimum;
  const whole = { bag: [], inside: [], balls, covered: ownersIn(balls) };
  return { ...sceneOf(node), ...whole, site, showsSites: true };
}

function paintSites(canvas, { balls, site }) {
  const { size } = canvas;
  const centres = new Set(centresOf({ balls }));
  if (site !== undefined) canvas.marks([site], "●", size + 10, null, COLOURS.inside);
  for (const each of sitesByExtra.toReversed().filter((other) => !centres.has(other))) {
    if (isWithin(each)) canvas.marks([each], "●", size + 1.5, siteColour(each), COLOURS.ink);
    else canvas.marks([each], "●", size, siteColour(each));
  }
  for (const each of centres) canvas.marks([each], "★", size + 5, siteColour(each), COLOURS.ink);
}

function sitesKey() {
  const upTo = (shade) => `≤ ${number(excess(optimum.cost + (shade * excess(target)) / 4))}`;
  const shades = excess(target) ? EXTRA_SHADES : EXTRA_SHADES.slice(0, 1);
  return [
    ["☆", COLOURS.ink, "open in this plan"],
    ...shades.map((colour, shade) => ["●", colour, shade ? upTo(shade) : "extra cost 0"]),
    ["●", COLOURS.faint, "more"],
    ["★", COLOURS.ink, "needed"],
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
    opened.length && `Unlike the optimum it opens ${opened.map(label).join("; ")}.`,
    closed.length && `It does without ${closed.map(label).join("; ")}.`,
  ];
  return sentences.filter(Boolean).join(" ");
}
