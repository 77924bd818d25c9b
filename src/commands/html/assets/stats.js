// The totals, the charts and the table of the groups.

/** @type {Stats} */
const stats = jsonIn(document.querySelector("script.stats"));

const COMPACT = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 3 });

/** @type {Chart[]} */
const CHARTS = [
  { title: "Cost", format: dollars, series: [["cost", "cost"]], describe: costOf },
  {
    title: "Tokens",
    format: COMPACT.format,
    series: [
      ["input", "input_tokens"],
      ["output", "output_tokens"],
    ],
  },
  {
    title: "Call latency",
    format: duration,
    series: [
      ["p50", "latency_p50_ms"],
      ["p95", "latency_p95_ms"],
      ["p99", "latency_p99_ms"],
    ],
    overlaps: true,
  },
  {
    title: "Calls",
    format: COMPACT.format,
    series: [
      ["model", "model_calls"],
      ["tool", "tool_calls"],
      ["embedding", "embedding_calls"],
    ],
  },
  {
    title: "Trace latency",
    format: duration,
    series: [
      ["p50", "trace_latency_p50_ms"],
      ["p95", "trace_latency_p95_ms"],
    ],
    overlaps: true,
  },
  { title: "Errors", format: COMPACT.format, series: [["errors", "errors"]] },
];

/** @type {Chart} */
const SELF_TIME = { title: "Self time", format: duration, series: [["", "self_time_ms"]] };

/** @type {[string, keyof Measures][]} */
const COLUMNS = [
  ["Traces", "traces"],
  ["Model calls", "model_calls"],
  ["Embedding calls", "embedding_calls"],
  ["Tool calls", "tool_calls"],
  ["Errors", "errors"],
  ["Input tokens", "input_tokens"],
  ["Cached tokens", "cached_tokens"],
  ["Output tokens", "output_tokens"],
  ["Reasoning tokens", "reasoning_tokens"],
  ["Cost", "cost"],
  ["Unpriced calls", "unpriced_calls"],
  ["Call p50", "latency_p50_ms"],
  ["Call p95", "latency_p95_ms"],
  ["Call p99", "latency_p99_ms"],
  ["First token p50", "first_token_p50_ms"],
  ["First token p95", "first_token_p95_ms"],
  ["First token p99", "first_token_p99_ms"],
  ["Tool p50", "tool_latency_p50_ms"],
  ["Tool p95", "tool_latency_p95_ms"],
  ["Self time", "self_time_ms"],
];

/** @param {Measures} measures @param {keyof Measures} key */
function cell(measures, key) {
  if (key === "cost") return costOf(measures);
  const amount = measures[key];
  if (amount === null) return "";
  return key.endsWith("_ms") ? duration(amount) : grouped(amount);
}

/** @param {Group} group */
function keysOf(group) {
  return stats.by.map((name) => String(group[name] ?? "(none)"));
}

function showTotals() {
  const { total } = stats;
  const also = (/** @type {keyof Measures} */ key, /** @type {string} */ label) =>
    Boolean(total[key]) && `${cell(total, key)} ${label}`;
  /** @type {[string, keyof Measures, (string | false)[]][]} */
  const cards = [
    ["Cost", "cost", [total.unpriced_calls > 0 && counted(total.unpriced_calls, "unpriced call")]],
    ["Traces", "traces", [also("trace_latency_p50_ms", "p50"), also("trace_latency_p95_ms", "p95")]],
    ["Model calls", "model_calls", [also("tool_calls", "tool calls"), also("embedding_calls", "embeddings")]],
    ["Errors", "errors", []],
    ["Input tokens", "input_tokens", [also("cached_tokens", "cached")]],
    ["Output tokens", "output_tokens", [also("reasoning_tokens", "reasoning")]],
    ["Call latency, p50", "latency_p50_ms", [also("latency_p95_ms", "p95"), also("latency_p99_ms", "p99")]],
    ["First token, p50", "first_token_p50_ms", [also("first_token_p95_ms", "p95"), also("first_token_p99_ms", "p99")]],
  ];
  const draw = (/** @type {(typeof cards)[number]} */ [label, key, more]) =>
    cell(total, key) &&
    make(
      "div",
      "total",
      make("dt", "", label),
      make("dd", "", cell(total, key)),
      more.map((text) => text && make("dd", "faint", text)),
    );
  fill(byId("totals"), cards.map(draw));
}

function showTimeline() {
  const step = stats.period_seconds;
  const byStart = new Map(stats.periods.map((period) => [period.start, period]));
  const digits = step < 60 ? 19 : step < 86400 ? 16 : 10;
  const periods = [];
  for (let start = stats.periods[0]?.start ?? 1; start <= (stats.periods.at(-1)?.start ?? 0); start += step) {
    periods.push({ label: timestamp(start * 1000).slice(0, digits), measures: byStart.get(start) });
  }
  fill(byId("time-heading"), "Over time ", make("span", "faint", `in periods of ${duration(step * 1000)}, UTC`));
  const charts = [];
  for (const chart of CHARTS) charts.push(columnChart(chart, periods));
  fill(byId("over-time"), charts.some(Boolean) ? charts : make("p", "faint", "No call has a time."));
}

/** A number stands for one of the keys. @type {{by: keyof Measures | number, isRising: boolean} | undefined} */
let sorting;

/** @param {Group} a @param {Group} b */
function compare(a, b) {
  if (!sorting) return 0;
  const { by, isRising } = sorting;
  const order =
    typeof by === "number"
      ? (keysOf(a)[by] ?? "").localeCompare(keysOf(b)[by] ?? "", "en", { numeric: true })
      : (a[by] ?? -1) - (b[by] ?? -1);
  return isRising ? order : -order;
}

/** @param {string} label @param {keyof Measures | number} by */
function heading(label, by) {
  const sort = () => {
    sorting = { by, isRising: sorting?.by === by ? !sorting.isRising : typeof by === "number" };
    showTable();
    byId(`sort-${by}`).focus();
  };
  const element = make(
    "th",
    typeof by === "number" ? "" : "number",
    Object.assign(button(label, sort, ""), { id: `sort-${by}` }),
  );
  if (sorting?.by === by) element.ariaSort = sorting.isRising ? "ascending" : "descending";
  return element;
}

/** A long table starts with this many rows. */
const SHOWN_GROUPS = 100;

function showTable(most = SHOWN_GROUPS) {
  const words = searchWords();
  const listed = stats.groups
    .filter((group) => words.every((word) => keysOf(group).join("\n").toLowerCase().includes(word)))
    .sort(compare);
  const columns = COLUMNS.filter(([, key]) => key === "cost" || stats.groups.some((group) => group[key]));
  const row = (/** @type {string[]} */ keys, /** @type {Measures} */ measures) =>
    make(
      "tr",
      "",
      keys.map((key) => make("td", "group-key", key)),
      columns.map(([, key]) => make("td", "number", cell(measures, key))),
    );
  const table = make(
    "table",
    "",
    make(
      "thead",
      "",
      make(
        "tr",
        "",
        stats.by.map(heading),
        columns.map(([label, key]) => heading(label, key)),
      ),
    ),
    make(
      "tbody",
      "",
      listed.slice(0, most).map((group) => row(keysOf(group), group)),
    ),
    make(
      "tfoot",
      "",
      row(
        stats.by.map((_, position) => (position === 0 ? "Total of all" : "")),
        stats.total,
      ),
    ),
  );
  const showAll = () => {
    showTable(listed.length);
    byId("groups").focus({ preventScroll: true });
  };
  fill(byId("groups"), table, listed.length > most && button(`Show all ${grouped(listed.length)}`, showAll));
  fill(byId("matches"), `${grouped(listed.length)} of ${counted(stats.groups.length, "group")}`);
}

const more = `This page leaves out ${counted(stats.groups_left_out, "more group")}, which the total includes. Choose with --sort, --top N or --filter`;
showNotes(stats.groups_left_out > 0 ? [more, ...stats.warnings] : stats.warnings);
showTotals();
showTimeline();
const labelled = stats.groups.map((group) => ({ label: keysOf(group).join(" · "), measures: group }));
fill(byId("group-heading"), `By ${stats.by.join(", ")}`);
fill(
  byId("by-group"),
  [...CHARTS.slice(0, 3), SELF_TIME].map((chart) => barChart(chart, labelled)),
);
fill(
  byId("prices"),
  `Each call counts once. Costs are as stated or, failing that, by the price list of ${stats.price_list_date}.`,
);
byId("search").addEventListener("input", () => showTable());
showTable();
