// What the user typed into a filter, as a test. Text that makes no sense throws a `Doubt`.

class Doubt extends Error {}

const COMPARISONS = {
  "<=": (a, b) => a <= b,
  ">=": (a, b) => a >= b,
  "<": (a, b) => a < b,
  ">": (a, b) => a > b,
  "=": (a, b) => a === b,
};

/** A text such as "<= 5", as a test of a number as it is shown. */
function numberTest(typed) {
  const [, sign = "=", text] = typed.match(/^([<>]=?|=)?\s*(.*)$/s);
  const wanted = Number(text.replace(/,(?=\d{3}\b)/g, "") || NaN);
  if (Number.isNaN(wanted)) throw new Doubt(`"${text || sign}" is not a number`);
  const shown = (value) => (Number.isInteger(value) ? value : Number(value.toPrecision(15)));
  return (value) => value !== null && COMPARISONS[sign](shown(value), wanted);
}

function answerTest(typed) {
  const wanted = ["no", "yes"].findIndex((word) => word.startsWith(typed.toLowerCase()));
  if (wanted < 0) throw new Doubt(`"${typed}" is neither yes nor no`);
  return (value) => Number(value) === wanted;
}

/** The vertices with a whole name. The letters' case counts only if some vertex has just that. */
function verticesCalled(name) {
  if (vertices.label.includes(name)) return [vertices.label.indexOf(name)];
  return [...vertices.label.keys()].filter((v) => label(v).toLowerCase() === name.toLowerCase());
}

/** A direction, a client's name and a distance, in that order. Each may be left out. */
function slotTest(typed) {
  const [, dir, rest] = typed.match(/^(?:(up|down|none)(?![^\s<>=]))?\s*(.*)$/is);
  // The distance is compared, or is in brackets as in a cell. A name may look like either.
  const parts = rest.match(/^(.*?)\s*(?:([<>=][^<>]*)|\((\d[\d.,e+-]*)\))?$/s);
  const [name, distance] = verticesCalled(rest).length ? [rest] : [parts[1], parts[2] ?? parts[3]];
  const clients = verticesCalled(name);
  if (name && !clients.length) throw new Doubt(`no vertex is called "${name}"`);
  const fits = distance && numberTest(distance);
  return (slot) =>
    (!dir || slot.dir === dir.toLowerCase()) &&
    (!name || clients.includes(slot.c)) &&
    (!fits || fits(slot.distance));
}
