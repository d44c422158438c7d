// One node's table, sorted and filtered. Only a page of its rows is in the document at a time.

const PAGE = 100;

// A column has a name, and for each row a text and a value to sort by. Its `test` reads what the
// user typed, and is applied to each row's `tested`, or else its value.

function numberColumn(name, values, format = number) {
  const value = (row) => values[row];
  const text = (row) => (value(row) === null ? "" : format(value(row)));
  return { name, hint: "<= 5", text, value, test: numberTest };
}

function answerColumn(name, value, no = "") {
  return { name, hint: "yes", text: (row) => (value(row) ? "yes" : no), value, test: answerTest };
}

/** Slots sort from the largest demand to the largest offer, which is from worst to best. */
function slotColumn(vertex, place) {
  const worth = ({ dir, distance }) => ({ up: 1, down: -1, none: 0 })[dir] * (distance + 1);
  const slot = (row) => slotAt(row, place);
  return {
    name: `at ${label(vertex)}`,
    hint: `up, down ${label(vertex)} or down <= 5`,
    text: (row) => slotText(slot(row)),
    value: (row) => worth(slot(row)),
    style: (row) => slot(row).dir,
    test: slotTest,
    tested: slot,
  };
}

function anySlotFilter() {
  const test = (typed) => {
    const holds = slotTest(typed);
    return (own) => own.some(holds);
  };
  return { name: "any slot", hint: "down or up >= 5", test, tested: slotsOf };
}

function columnsOf(node) {
  const some = (holds) => rowsOf[node].some(holds);
  const pays = (row) => penaltyOf.has(row);
  return [
    numberColumn("row", rows.row, String),
    numberColumn("k", rows.k),
    numberColumn("cost", rows.cost),
    rows.through && numberColumn("through", rows.through),
    rows.reduced && numberColumn("reduced", rows.reduced),
    some((row) => penaltiesIn[row]) && numberColumn("penalties", penaltiesIn),
    some(pays) && answerColumn("pays penalty", pays),
    node === root && answerColumn("proved", (row) => proved.includes(rows.k[row]), "no"),
    traced.length && answerColumn("result", (row) => row === traced[node]),
    ...nodes.bag[node].map(slotColumn), // Last, since a wide bag runs off the screen.
  ].filter(Boolean);
}

const firstView = () => (rows.through ? { sort: "through" } : {});

class Table {
  /** Each visited node's `sort` and `order`, and the text of its filters under their names. */
  views = new Map();

  constructor(pick, changed) {
    Object.assign(this, { pick, changed });
  }

  show(node, row) {
    this.row = row;
    this.rearranged = false;
    if (!this.views.has(node)) this.views.set(node, firstView());
    if (this.view !== this.views.get(node)) this.open(node);
    this.turnTo(Math.floor(Math.max(this.listed.indexOf(row), 0) / PAGE));
    this.reveal(byId("body").querySelector("[aria-selected=true]"));
  }

  open(node) {
    Object.assign(this, { node, view: this.views.get(node), columns: columnsOf(node) });
    const any = anySlotFilter();
    this.filters = [...this.columns, any];
    byId("head").replaceChildren(element("tr", {}, ...this.columns.map((c) => this.heading(c))));
    byId("any-slot").replaceChildren("Any slot ", this.input(any));
    byId("any-slot").hidden = !nodes.bag[node].length;
    this.arrange();
  }

  /** Scrolls a line into sight. `scrollIntoView` would move the page as well. */
  reveal(line) {
    const scroller = byId("scroller");
    const top = line?.offsetTop ?? 0;
    const least = top + (line?.offsetHeight ?? 0) - scroller.clientHeight;
    const most = top - byId("head").offsetHeight;
    scroller.scrollTop = Math.min(Math.max(scroller.scrollTop, least), most);
  }

  heading(column) {
    const onclick = () => {
      const turns = this.view.sort === column.name && this.view.order !== "descending";
      this.change({ sort: column.name, order: turns ? "descending" : "" });
    };
    const button = element("button", { onclick }, column.name);
    column.cell = element("th", {}, button, this.input(column));
    return column.cell;
  }

  input(filter) {
    const input = element("input", { size: 4, placeholder: "filter", autocapitalize: "off" });
    input.value = this.view[filter.name] ?? "";
    input.title = input.ariaLabel = `Filter ${filter.name}, such as: ${filter.hint}`;
    input.oninput = () => this.change({ [filter.name]: input.value.trim() });
    filter.input = input;
    return input;
  }

  change(view) {
    Object.assign(this.view, view);
    this.arrange();
    this.browse(0);
    this.changed();
  }

  arrange() {
    this.listed = [...rowsOf[this.node]];
    for (const { input, name, hint, test, value, tested = value } of this.filters) {
      input.setCustomValidity("");
      try {
        const holds = this.view[name] && test(this.view[name]);
        if (holds) this.listed = this.listed.filter((row) => holds(tested(row)));
      } catch (doubt) {
        if (!(doubt instanceof Doubt)) throw doubt;
        input.setCustomValidity(`Filter ${name} is off: ${doubt.message}. Try ${hint}.`);
      }
    }
    const sign = this.view.order === "descending" ? -1 : 1;
    for (const { cell, name, value } of this.columns) {
      cell.ariaSort = name === this.view.sort ? (sign > 0 ? "ascending" : "descending") : null;
      const order = (a, b) => (value(a) > value(b)) - (value(a) < value(b));
      if (cell.ariaSort) this.listed.sort((a, b) => sign * order(a, b));
    }
  }

  /** Shows a page from its top, wherever the picked row is. */
  browse(page) {
    this.rearranged = true;
    this.turnTo(page);
    this.reveal(null);
  }

  /** Picks the row some steps down in the order shown. After `browse` it starts at the top. */
  move(steps) {
    const [at, top] = [this.listed.indexOf(this.row), this.page * PAGE];
    const row = this.listed[at < 0 || (this.rearranged && at !== top) ? top : at + steps];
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
    this.page = page;
    byId("pages").hidden = this.listed.length <= PAGE;
    offer("earlier", page > 0, () => this.browse(page - 1));
    offer("later", (page + 1) * PAGE < this.listed.length, () => this.browse(page + 1));
    byId("count").textContent = this.count(page * PAGE, shown.length);
  }

  count(before, shown) {
    const [all, kept] = [nodes.rows[this.node], rowsOf[this.node].length];
    const listed = this.listed.length;
    if (all === null) return "This node has no table, since the run stopped before it.";
    const hidden = this.listed.includes(this.row) ? "" : ", and hide the picked row";
    const parts = [
      `${plural(all, "row")}.`,
      kept < all && `This page keeps ${number(kept)}.`,
      listed < kept && `The filters leave ${number(listed)}${hidden}.`,
      shown < listed && `Showing ${number(before + 1)} to ${number(before + shown)}.`,
      ...this.filters.map((filter) => filter.input.validationMessage),
    ];
    return parts.filter(Boolean).join(" ");
  }
}
