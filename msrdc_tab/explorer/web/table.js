// One node's table, sorted and filtered. Only a page of its rows is in the document at a time.

const PAGE = 100;
const COMPARISONS = {
  "<=": (a, b) => a <= b,
  ">=": (a, b) => a >= b,
  "<": (a, b) => a < b,
  ">": (a, b) => a > b,
  "=": (a, b) => a === b,
};

// A column has a name, a row's text, a row's value to sort by, and a `test` that turns what the
// user typed into a filter on rows, or into null if that makes no sense.

/** What was typed, such as "<= 5", as a test of a number as it is shown; or null. */
function comparison(typed) {
  const [, sign = "=", wanted] = typed.replaceAll(",", "").match(/^(<=|>=|<|>|=)?(.*)$/);
  if (!wanted.trim() || Number.isNaN(Number(wanted))) return null;
  const shown = (value) => (Number.isInteger(value) ? value : Number(value.toPrecision(15)));
  return (value) => value !== null && COMPARISONS[sign](shown(value), Number(wanted));
}

function numberColumn(name, values, text = number) {
  const value = (row) => values[row];
  const test = (typed) => {
    const holds = comparison(typed);
    return holds && ((row) => holds(value(row)));
  };
  return { name, hint: "<= 5", text: (row) => text(value(row)), value, test };
}

function textColumn(name, hint, text) {
  return { name, hint, text, value: text, test: (typed) => (row) => text(row).includes(typed) };
}

/** Slots sort from the largest demand to the largest offer, which is from worst to best. */
function slotColumn(vertex, place) {
  const worth = ({ dir, distance }) => ({ up: 1, down: -1, none: 0 })[dir] * (distance + 1);
  const text = (row) => slotText(slotAt(row, place));
  // Some text that the slot holds, a comparison of its distance, or both.
  const test = (typed) => {
    const [, words, compared] = typed.match(/^(.*?)\s*((?:[<>]=?|=)[^<>=]*)?$/);
    const holds = comparison(compared ?? "");
    if (!holds) return (row) => text(row).includes(typed);
    return (row) => text(row).includes(words) && holds(slotAt(row, place).distance);
  };
  const [value, style] = [(row) => worth(slotAt(row, place)), (row) => slotAt(row, place).dir];
  return { name: `at ${label(vertex)}`, hint: "up <= 5", text, value, test, style };
}

function columnsOf(node) {
  const pays = (row) => (penaltyOf.has(row) ? "yes" : "");
  const isProved = (row) => (proved.includes(rows.k[row]) ? "yes" : "no");
  return [
    numberColumn("row", rows.row, String),
    numberColumn("k", rows.k),
    numberColumn("cost", rows.cost),
    rowsOf[node].some((row) => penaltiesIn[row]) && numberColumn("penalties", penaltiesIn),
    rowsOf[node].some((row) => penaltyOf.has(row)) && textColumn("pays penalty", "yes", pays),
    node === root && textColumn("proved", "yes", isProved),
    traced.length && textColumn("result", "yes", (row) => (row === traced[node] ? "yes" : "")),
    ...nodes.bag[node].map(slotColumn), // Last, since a wide bag runs off the screen.
  ].filter(Boolean);
}

class Table {
  constructor(pick) {
    this.pick = pick;
    byId("earlier").onclick = () => this.turnTo(this.page - 1);
    byId("later").onclick = () => this.turnTo(this.page + 1);
  }

  /** Shows a node with a row picked. Sorting and filters last while the row is among those left. */
  show(node, row) {
    this.row = row;
    if (node !== this.node || !this.listed.includes(row)) {
      Object.assign(this, { node, columns: columnsOf(node), sorted: null, sign: 1 });
      this.listed = rowsOf[node];
      byId("head").replaceChildren(element("tr", {}, ...this.columns.map((c) => this.heading(c))));
    }
    this.turnTo(Math.floor(Math.max(this.listed.indexOf(row), 0) / PAGE));
    byId("body").querySelector("[aria-selected=true]")?.scrollIntoView({ block: "nearest" });
  }

  heading(column) {
    const sort = () => {
      this.sign = this.sorted === column ? -this.sign : 1;
      this.sorted = column;
      for (const other of this.columns) other.cell.ariaSort = null;
      column.cell.ariaSort = this.sign > 0 ? "ascending" : "descending";
      this.arrange();
    };
    column.input = element("input", { size: 4, placeholder: "filter" });
    column.input.title = column.input.ariaLabel = `Filter ${column.name}, such as: ${column.hint}`;
    column.input.oninput = () => this.arrange();
    const button = element("button", { onclick: sort }, column.name);
    column.cell = element("th", {}, button, column.input);
    return column.cell;
  }

  arrange() {
    this.listed = [...rowsOf[this.node]];
    for (const { input, test, name, hint } of this.columns) {
      const keeps = input.value.trim() ? test(input.value.trim()) : () => true;
      input.setCustomValidity(keeps ? "" : `Filter ${name} by a number, or as in ${hint}`);
      if (keeps) this.listed = this.listed.filter(keeps);
    }
    const value = this.sorted?.value;
    const order = (a, b) => (value(a) > value(b)) - (value(a) < value(b));
    if (value) this.listed.sort((a, b) => this.sign * order(a, b));
    this.turnTo(0);
  }

  /** Picks the row some steps down from the picked one, in the order shown. */
  move(steps) {
    const row = this.listed[Math.max(this.listed.indexOf(this.row) + steps, 0)];
    if (row !== undefined) this.pick(row);
  }

  turnTo(page) {
    const shown = this.listed.slice(page * PAGE, (page + 1) * PAGE);
    const line = (row) => {
      const cell = ({ style, text }) => element("td", { className: style?.(row) ?? "" }, text(row));
      const cells = this.columns.map(cell);
      const ariaSelected = String(row === this.row);
      return element("tr", { ariaSelected, onclick: () => this.pick(row) }, ...cells);
    };
    byId("body").replaceChildren(...shown.map(line));
    if (page !== this.page) byId("scroller").scrollTop = 0;
    this.page = page;
    byId("earlier").hidden = page === 0;
    byId("later").hidden = (page + 1) * PAGE >= this.listed.length;
    byId("count").textContent = this.count(page * PAGE, shown.length);
  }

  count(before, shown) {
    const [all, kept] = [nodes.rows[this.node], rowsOf[this.node].length];
    const listed = this.listed.length;
    if (all === null) return "This node has no table, since the run stopped before it.";
    const parts = [
      `${plural(all, "row")}.`,
      kept < all && `This page keeps ${number(kept)}.`,
      listed < kept && `The filters leave ${number(listed)}.`,
      shown < listed && `Showing ${number(before + 1)} to ${number(before + shown)}.`,
      ...this.columns.map((column) => column.input.validationMessage),
    ];
    return parts.filter(Boolean).join(" ");
  }
}
