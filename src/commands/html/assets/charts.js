// Charts of plain elements, which follow the window's width with no drawing code.

/**
 * @typedef {object} Chart
 * @property {string} title
 * @property {(amount: number) => string} format
 * @property {[string, keyof Measures][]} series Each with its label.
 * @property {boolean} [overlaps] Its series are not parts of a sum, and the smallest comes first.
 * @property {(measures: Measures) => string} [describe] In place of the figure of each series.
 */

/** The length of each series' piece of a bar. @param {Chart} chart @param {Measures | undefined} measures */
function piecesOf(chart, measures) {
  const amounts = chart.series.map(([, key]) => measures?.[key] ?? 0);
  return chart.overlaps ? amounts.map((amount, index) => Math.max(amount - (amounts[index - 1] ?? 0), 0)) : amounts;
}

/** @param {Chart} chart @param {Measures | undefined} measures */
function lengthOf(chart, measures) {
  return piecesOf(chart, measures).reduce((sum, piece) => sum + piece, 0);
}

/** @param {Chart} chart @param {Measures} measures */
function inWords(chart, measures) {
  const words = chart.series.map(([label, key]) =>
    measures[key] === null ? "" : `${label} ${chart.format(measures[key])}`,
  );
  return chart.describe?.(measures) ?? (words.filter(Boolean).join(" · ") || "none");
}

/** @param {Chart} chart @param {Measures | undefined} measures @param {number} most @param {"width" | "height"} side */
function drawPieces(chart, measures, most, side) {
  return piecesOf(chart, measures).map((length, index) => {
    const piece = make("div", `series-${index}`);
    piece.style[side] = `${(100 * length) / most}%`;
    return length > 0 && piece;
  });
}

/** @param {Chart} chart @param {Child[]} body */
function figure(chart, body) {
  const entry = (/** @type {[string, string]} */ [label], /** @type {number} */ index) =>
    make("span", "legend", make("span", `series-${index}`), label);
  return make(
    "figure",
    "chart",
    make("figcaption", "", make("b", "", chart.title), chart.series.length > 1 && chart.series.map(entry)),
    body,
  );
}

/** The next number that is easy to halve and to read. @param {number} amount */
function roundedUp(amount) {
  const power = 10 ** Math.floor(Math.log10(amount));
  return power * ([1, 2, 4, 6, 8].find((factor) => factor * power >= amount) ?? 10);
}

/** A column for each period. The pointer or the arrow keys read one out. @param {Chart} chart @param {{label: string, measures?: Measures}[]} periods */
function columnChart(chart, periods) {
  const lengths = periods.map(({ measures }) => lengthOf(chart, measures));
  const highest = Math.max(0, ...lengths);
  if (highest === 0) return null;
  const most = roundedUp(highest);
  const columns = periods.map(({ measures }) => make("div", "column", drawPieces(chart, measures, most, "height")));
  const readout = make("p", "readout");
  const plot = Object.assign(make("div", "plot", columns), {
    tabIndex: 0,
    role: "slider",
    ariaLabel: `${chart.title} by period`,
  });
  let current = 0;
  const read = (/** @type {number} */ position) => {
    const period = periods[position];
    if (!period) return;
    columns[current]?.classList.remove("current");
    columns[position]?.classList.add("current");
    current = position;
    const text = `${period.label}: ${period.measures ? inWords(chart, period.measures) : "no spans"}`;
    Object.assign(plot, {
      ariaValueNow: String(position),
      ariaValueMax: String(periods.length - 1),
      ariaValueText: text,
    });
    fill(readout, text);
  };
  for (const [position, column] of columns.entries()) column.addEventListener("pointerenter", () => read(position));
  plot.addEventListener("keydown", (event) => {
    const next = { ArrowRight: current + 1, ArrowLeft: current - 1, Home: 0, End: periods.length - 1 }[event.key];
    if (next === undefined) return;
    event.preventDefault();
    read(next);
  });
  read(lengths.indexOf(highest));
  const scale = make(
    "div",
    "scale",
    [most, most / 2, 0].map((amount) => make("span", "", chart.format(amount))),
  );
  const ends = periods.length > 1 ? [periods[0], periods.at(-1)] : periods;
  const axis = make(
    "div",
    "axis",
    ends.map((period) => make("span", "", period?.label)),
  );
  return figure(chart, [make("div", "frame", scale, plot, axis), readout]);
}

/** A bar for each of the groups that have the most. @param {Chart} chart @param {{label: string, measures: Measures}[]} groups */
function barChart(chart, groups) {
  const MOST_BARS = 8;
  const ranked = groups
    .map((group) => ({ ...group, length: lengthOf(chart, group.measures) }))
    .filter(({ length }) => length > 0);
  ranked.sort((a, b) => b.length - a.length);
  const most = ranked[0]?.length;
  if (!most) return null;
  const bars = ranked.slice(0, MOST_BARS).map(({ label, measures }) => {
    const text = make(
      "div",
      "",
      Object.assign(make("span", "clipped", label), { title: label }),
      make("span", "number", inWords(chart, measures)),
    );
    return make("div", "group", text, make("div", "length", drawPieces(chart, measures, most, "width")));
  });
  return figure(chart, [
    ...bars,
    ranked.length > MOST_BARS &&
      make("p", "readout", `and ${counted(ranked.length - MOST_BARS, "more group")}, in the table`),
  ]);
}
