// The panel of the selected span.

/** The facts that the first tab shows, in order. A third item names the fact that takes its place. */
const SECTIONS = /** @type {[string, string, string?][]} */ ([
  ["system_instructions", "Instructions"],
  ["input_messages", "Input"],
  ["tool_arguments", "Arguments"],
  ["retrieval_query", "Query"],
  ["memory_query", "Query"],
  ["embedding_texts", "Texts"],
  ["input", "Input", "input_messages tool_arguments retrieval_query memory_query embedding_texts"],
  ["output_messages", "Output"],
  ["tool_result", "Result"],
  ["documents", "Documents"],
  ["memory_records", "Memories"],
  ["output", "Output", "output_messages tool_result documents memory_records embedding_vectors"],
  ["tool_definitions", "Tools offered"],
]);

const SETTINGS = ["temperature", "top_p", "top_k", "max_tokens", "seed", "reasoning_level", "finish_reasons"];

const TOKEN_LABELS = Object.entries({
  input_tokens: "Input tokens",
  cache_read_tokens: "Cached",
  cache_write_tokens: "To cache",
  output_tokens: "Output tokens",
  reasoning_tokens: "Reasoning",
});

/** Labelled values in a row. Those with no value are left out. @param {[string, string | false | undefined][]} entries */
function figures(entries) {
  const figure = (/** @type {(typeof entries)[number]} */ [label, value]) =>
    value && make("div", "", make("dt", "", label), make("dd", "", value));
  return make("dl", "figures", entries.map(figure));
}

/** @param {Span} span */
function badge(span) {
  const element = make("span", "badge", span.kind);
  element.dataset.kind = span.kind;
  return element;
}

/** @param {string} title @param {string | undefined} source @param {(Child | Child[])[]} children */
function section(title, source, ...children) {
  return make("div", "section", make("h3", "", title, source && make("span", "source", `from ${source}`)), ...children);
}

/** @param {Pairs} pairs */
function pairTable(pairs) {
  const row = (/** @type {[string, string]} */ [key, value]) =>
    make("div", "", make("dt", "code", key), make("dd", "", content(value)));
  return make("dl", "pairs", pairs.map(row));
}

/** @param {number | undefined} count @param {string} noun */
function leftOut(count, noun) {
  return count ? make("p", "note", `This trace is large, so the page leaves out ${counted(count, noun)}.`) : null;
}

/** @param {FoundDocument} found */
function drawDocument(found) {
  const score = found.score !== undefined && make("span", "faint", `score ${THREE_DIGITS.format(found.score)}`);
  const metadata = found.metadata && make("details", "", make("summary", "", "Metadata"), content(found.metadata));
  return make(
    "div",
    "card document",
    make("div", "label", found.id ?? "Document", score),
    content(found.content),
    metadata,
  );
}

/** @param {Tool} tool */
function drawTool(tool) {
  const summary = make("summary", "", make("b", "", tool.name), " ", make("span", "faint", tool.description));
  return make("details", "card", summary, content(tool.parameters ?? "No parameters are recorded."));
}

/** @typedef {{trace: Trace, span: Span, goTo: (span: Span) => void}} Shown */

/** @param {Shown} shown */
function contentTab({ trace, span, goTo }) {
  const drawValue = (/** @type {Fact} */ fact) =>
    fact.tools?.map((position) => drawTool(/** @type {Tool} */ (trace.shared[position]))) ??
    fact.documents?.map((position) => drawDocument(/** @type {FoundDocument} */ (trace.shared[position]))) ??
    (fact.messages ? chat(trace, span, fact, goTo) : make("div", "card", content(fact.text)));
  const sections = SECTIONS.map(([name, title, better = ""]) => {
    const fact = factOf(span, name);
    const isReplaced = better.split(" ").some((other) => factOf(span, other));
    return fact && !isReplaced && section(title, fact.source, drawValue(fact));
  });
  const stack =
    span.error?.stack &&
    make("details", "", make("summary", "", "Stack trace"), make("div", "code", content(span.error.stack)));
  const error =
    span.error && section("Error", undefined, make("div", "card failed", content(span.error.message), stack));
  const judged = span.feedback?.map(({ name, verdict, explanation }) =>
    make("div", "card feedback", make("div", "label", name, make("b", "", verdict)), content(explanation)),
  );
  const settings = span.facts.filter((fact) => SETTINGS.includes(fact.name));
  if (settings.length > 0)
    sections.push(section("Settings", undefined, figures(settings.map((fact) => [fact.name, fact.text]))));
  const all = [error, judged && section("Feedback", "the event gen_ai.evaluation.result", judged), ...sections];
  return all.some(Boolean)
    ? all
    : [make("p", "faint", "This span has no messages, input or output."), ...attributesTab({ trace, span, goTo })];
}

/** @param {Shown} shown */
function factsTab({ span }) {
  const drawValue = (/** @type {Fact} */ { messages, tools, documents, text }) =>
    (messages && counted(messages.length, "message")) ??
    (tools && counted(tools.length, "tool")) ??
    (documents && counted(documents.length, "document")) ??
    content(text);
  const row = (/** @type {Fact} */ fact) =>
    make(
      "div",
      "",
      make("dt", "code", fact.name),
      make("dd", "", drawValue(fact), make("div", "source", `from ${fact.source}`)),
    );
  const about = span.convention
    ? `Read by the convention ${span.convention}.`
    : "This span follows no known convention.";
  return [make("p", "faint", about), make("dl", "pairs", span.facts.map(row))];
}

/** @param {Shown} shown */
function attributesTab({ trace, span }) {
  const origin = /** @type {SpanOrigin} */ (trace.shared[span.origin]);
  const own = Object.entries({
    id: span.id,
    parent: span.parent_id ?? "",
    kind: span.span_kind,
    status: span.status,
    scope: origin.scope,
  });
  return [
    span.attributes.length > 0 &&
      section("Attributes", undefined, pairTable(span.attributes), leftOut(span.attributes_left_out, "more attribute")),
    section("Span", undefined, pairTable(own.filter(([, value]) => value))),
    origin.resource.length > 0 && section("Resource", undefined, pairTable(origin.resource)),
  ];
}

/** @param {Shown} shown */
function eventsTab({ span }) {
  const draw = (/** @type {SpanEvent} */ { name, time, attributes }) =>
    section(time === undefined ? name : `${name} at ${duration(time)}`, undefined, pairTable(attributes));
  return [...[...(span.events ?? []), ...(span.links ?? [])].map(draw), leftOut(span.events_left_out, "more event")];
}

/** @param {Shown} shown */
function lintTab({ trace, span }) {
  return (span.findings ?? []).map((position) => {
    const { rule, severity, message } = /** @type {Finding} */ (trace.shared[position]);
    const pieces = message.split("`").map((piece, index) => (index % 2 ? make("code", "", piece) : piece));
    return make(
      "div",
      "card finding",
      make("div", "label", make("b", `severity-${severity}`, severity), rule),
      make("div", "content", pieces),
    );
  });
}

/** A tab that counts its items is left out if it has none. @type {[string, (shown: Shown) => Child[], ((span: Span) => number)?][]} */
const TABS = [
  ["Content", contentTab],
  ["Facts", factsTab],
  ["Attributes", attributesTab],
  ["Events", eventsTab, (span) => (span.events?.length ?? 0) + (span.links?.length ?? 0)],
  ["Lint", lintTab, (span) => span.findings?.length ?? 0],
];

/** It stays chosen from span to span. */
let chosenTab = "Content";

/** @param {Shown} shown */
function showTabs(shown) {
  const tabs = TABS.filter(([, , count]) => !count || count(shown.span) > 0);
  const current = tabs.find(([name]) => name === chosenTab) ?? tabs[0];
  const choose = (/** @type {number} */ position) => {
    chosenTab = tabs.at(position % tabs.length)?.[0] ?? chosenTab;
    showTabs(shown);
    byId(`tab-${chosenTab}`).focus();
  };
  const drawTab = (/** @type {(typeof tabs)[number]} */ [name, , count], /** @type {number} */ position) => {
    const tab = button(count ? `${name} ${grouped(count(shown.span))}` : name, () => choose(position), "");
    const isCurrent = name === current?.[0];
    Object.assign(tab, {
      id: `tab-${name}`,
      role: "tab",
      ariaSelected: String(isCurrent),
      tabIndex: isCurrent ? 0 : -1,
    });
    tab.addEventListener("keydown", (event) => {
      const step = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
      if (step) choose(position + step);
    });
    return tab;
  };
  fill(byId("tabs"), tabs.map(drawTab));
  byId("panel").setAttribute("aria-labelledby", `tab-${current?.[0]}`);
  fill(byId("panel"), current?.[1](shown));
  byId("panel").scrollTop = 0;
}

/** @param {Shown} shown */
function showSpan(shown) {
  const { span } = shown;
  const tokens = (/** @type {string} */ name) => (span.tokens[name] ?? 0) > 0 && grouped(span.tokens[name] ?? 0);
  const firstChunk = factOf(span, "time_to_first_chunk")?.text;
  const costSource = factOf(span, "cost")?.source;
  const all = figures([
    ["Model", (factOf(span, "response_model") ?? factOf(span, "request_model"))?.text],
    ["Starts at", span.start !== undefined && duration(span.start)],
    ["Duration", span.duration !== undefined && duration(span.duration)],
    ["First token", firstChunk && duration(Number(firstChunk) * 1000)],
    ...TOKEN_LABELS.map(([name, label]) => /** @type {[string, string | false]} */ ([label, tokens(name)])),
    ["Tokens", !tokens("input_tokens") && !tokens("output_tokens") && tokens("total_tokens")],
    [
      costSource?.endsWith("price") ? "Cost at list price" : "Cost",
      span.is_unpriced ? "unknown" : span.cost !== undefined && dollars(span.cost),
    ],
  ]);
  fill(
    byId("span-heading"),
    make("h2", "", badge(span), make("span", "clipped", span.name), make("span", "faint code clipped", span.id)),
    all,
    span.note && make("p", "faint", span.note),
  );
  showTabs(shown);
}
