// The list of traces and its search. It ties the page together.

/** @type {TraceSummary[]} */
const summaries = jsonIn(document.querySelector("script.list"));
/** @type {About} */
const about = jsonIn(document.querySelector("script.about"));
const elements = document.querySelectorAll("script.trace");
const elementOf = new Map(summaries.map((summary, position) => [summary, elements[position]]));

/** @template {object} Key @template Value @param {(key: Key) => Value} compute @returns {(key: Key) => Value} */
function remembered(compute) {
  const known = new WeakMap();
  return (key) => known.get(key) ?? known.set(key, compute(key)).get(key);
}

const traceOf = remembered(
  (/** @type {TraceSummary} */ summary) => /** @type {Trace} */ (jsonIn(elementOf.get(summary))),
);

/** Every string in some JSON, as one text in lower case. @param {unknown} json @returns {string} */
function searchable(json) {
  if (typeof json === "string") return json.toLowerCase();
  if (typeof json !== "object" || json === null) return "";
  const isData = (/** @type {[string, unknown]} */ [key]) => !["image", "source", "note"].includes(key);
  const values = Array.isArray(json)
    ? json
    : Object.entries(json)
        .filter(isData)
        .map(([, value]) => value);
  return values.map(searchable).join("\n");
}

/** Lint's advice and the names of facts are the same in most traces, so a search leaves them out. @param {Span} span */
function ownText(span) {
  return searchable({ ...span, facts: span.facts.map((fact) => fact.text) });
}

/** @param {Span} span */
function sharedPositions(span) {
  return [span.origin, ...span.facts.flatMap((fact) => fact.messages ?? fact.tools ?? fact.documents ?? [])];
}

const textOfTrace = remembered((/** @type {TraceSummary} */ summary) => {
  const { spans, shared } = traceOf(summary);
  const used = [...new Set(spans.flatMap(sharedPositions))].map((position) => shared[position]);
  return [searchable(summary), searchable(used), ...spans.map(ownText)].join("\n");
});

/** @param {Trace} trace @param {string[]} words */
function matchingSpans(trace, words) {
  if (words.length === 0) return [];
  const hasWord = (/** @type {string} */ text) => words.some((word) => text.includes(word));
  const inShared = trace.shared.map((item) => hasWord(searchable(item)));
  return trace.spans.filter(
    (span) => hasWord(ownText(span)) || sharedPositions(span).some((position) => inShared[position]),
  );
}

/** @param {TraceSummary} summary */
function drawSummary(summary) {
  const cost = summary.total_tokens > 0 || summary.model_calls > 0 || summary.cost ? costOf(summary) : "";
  const when = summary.start === undefined ? "" : timestamp(summary.start).slice(5);
  const row = make(
    "div",
    "trace-row",
    make(
      "div",
      "",
      make("b", "clipped", summary.name || summary.id),
      summary.errors > 0 && make("span", "bad", `✗ ${grouped(summary.errors)}`),
      make("span", "number", summary.duration !== undefined && duration(summary.duration)),
    ),
    make("div", "", make("span", "clipped", summary.question ?? summary.id)),
    make(
      "div",
      "faint",
      make("span", "clipped", when),
      make("span", "number", cost === "unknown" ? "cost unknown" : cost),
    ),
  );
  row.role = "option";
  return row;
}

/** @type {TraceSummary | undefined} */
let shownSummary;
/** @type {Span | undefined} */
let shownSpan;

const waterfall = new Waterfall((span) => {
  if (span === shownSpan) return;
  shownSpan = span;
  const goTo = (/** @type {Span} */ other) => {
    waterfall.reveal(other);
    byId("waterfall").focus();
  };
  showSpan({ trace: waterfall.trace, span, goTo });
  rememberPlace();
});

let pendingPlace = 0;

/** Browsers limit how often the address may change, and a held key would go past that. */
function rememberPlace() {
  clearTimeout(pendingPlace);
  pendingPlace = setTimeout(() => history.replaceState(null, "", `#${shownSummary?.id}/${shownSpan?.id}`), 200);
}

/** @param {TraceSummary} summary @param {string} [spanId] */
function showTrace(summary, spanId) {
  shownSummary = summary;
  const trace = traceOf(summary);
  const all = figures([
    ["Start (UTC)", summary.start !== undefined && timestamp(summary.start)],
    ["Duration", summary.duration !== undefined && duration(summary.duration)],
    ["Model calls", grouped(summary.model_calls)],
    [
      "Tokens in → out",
      summary.input_tokens + summary.output_tokens > 0 &&
        `${grouped(summary.input_tokens)} → ${grouped(summary.output_tokens)}`,
    ],
    ["Cost", costOf(summary)],
    ["Unpriced calls", summary.unpriced_calls > 0 && grouped(summary.unpriced_calls)],
    ["Errors", summary.errors > 0 && grouped(summary.errors)],
    ["Session", summary.session],
    ["User", summary.user],
    ["Service", summary.service],
  ]);
  const tags =
    summary.tags &&
    make(
      "div",
      "tags",
      summary.tags.map((tag) => make("span", "clipped", tag)),
    );
  const missing = leftOut(summary.spans - trace.spans.length, "more span");
  const title = make("h2", "", make("span", "clipped", summary.name), make("span", "faint code clipped", summary.id));
  fill(byId("trace-heading"), title, all, tags, missing);
  const matches = matchingSpans(trace, searchWords());
  const failed = field("errors").checked ? trace.spans.findLast((span) => span.error) : undefined;
  const wanted = trace.spans.find((span) => span.id === spanId) ?? matches[0] ?? failed;
  waterfall.show(trace, summary.duration ?? 0, new Set(matches), wanted);
}

const traceList = new Rows(byId("traces"), 70, drawSummary, (summary) => {
  if (summary !== shownSummary) showTrace(summary);
});

/** @param {TraceSummary[]} listed */
function showOverview(listed) {
  const sum = (/** @type {(summary: TraceSummary) => number} */ of) =>
    listed.reduce((total, summary) => total + of(summary), 0);
  const unknown = listed.filter((summary) => summary.cost === undefined).length;
  const amount = sum((summary) => summary.cost ?? 0);
  const cost = costOf({
    cost: unknown > 0 && amount === 0 ? null : amount,
    unpriced_calls: unknown + sum((summary) => summary.unpriced_calls),
  });
  const traces =
    (listed.length < summaries.length ? `${grouped(listed.length)} of ` : "") + counted(summaries.length, "trace");
  const calls = counted(
    sum((summary) => summary.model_calls),
    "model call",
  );
  const tokens = counted(
    sum((summary) => summary.total_tokens),
    "token",
  );
  fill(
    byId("overview"),
    `${traces} · ${calls} · ${tokens} · cost ${cost}`,
    make("span", "faint", ` (prices of ${about.price_list_date})`),
  );
}

function refreshList() {
  const words = searchWords();
  const order = /** @type {"input" | "start" | "duration" | "cost" | "total_tokens"} */ (field("order").value);
  const listed = summaries.filter(
    (summary) =>
      (summary.errors > 0 || !field("errors").checked) && words.every((word) => textOfTrace(summary).includes(word)),
  );
  if (order !== "input") listed.sort((a, b) => (b[order] ?? -1) - (a[order] ?? -1));
  byId("nothing").hidden = listed.length > 0;
  byId("trace").hidden = byId("span").hidden = byId("traces").hidden = listed.length === 0;
  showOverview(listed);
  // The marks of the search have changed, so even the same trace is drawn again.
  shownSummary = undefined;
  traceList.show(listed, order === "input" ? traceList.selected : undefined);
}

/** Goes to the trace and the span that the address names. */
function followAddress() {
  const [traceId, spanId] = location.hash.slice(1).split("/");
  const summary = traceList.items.find((listed) => listed.id === traceId);
  if (!summary) return;
  traceList.show(traceList.items, summary);
  showTrace(summary, spanId);
}

showNotes(about.notes);
byId("viewer").classList.toggle("alone", summaries.length === 1);
for (const id of ["search", "order", "errors"]) byId(id).addEventListener("input", refreshList);
byId("search").addEventListener("keydown", (event) => {
  if (event.key === "Enter") byId(summaries.length === 1 ? "waterfall" : "traces").focus();
});
byId("traces").addEventListener("keydown", (event) => {
  if (event.key === "Enter") byId("waterfall").focus();
});
addEventListener("hashchange", followAddress);
refreshList();
followAddress();
