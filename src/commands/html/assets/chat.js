// Users' texts and payloads, and messages as a chat in which each tool call stands beside its result.

/** A longer text starts folded. */
const SHOWN_CHARACTERS = 700;
/** Of a longer history, only the last are shown at first. */
const SHOWN_MESSAGES = 12;
const JSON_TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[[{]\s*[\]}]|[[\]{},:]|[^\s[\]{},:"]+/g;

/** @param {string} text */
function isJson(text) {
  try {
    return /^\s*[[{]/.test(text) && JSON.parse(text) !== undefined;
  } catch {
    return false;
  }
}

/** Indents token by token, since parsing would round long numbers. @param {string} json */
function indented(json) {
  const DEEPEST = 24;
  const SHORT = 60;
  let depth = 0;
  const lineBreak = (/** @type {string} */ inLine) =>
    json.length <= SHORT ? inLine : `\n${"  ".repeat(Math.min(depth, DEEPEST))}`;
  const pieces = (json.match(JSON_TOKEN) ?? []).map((token) => {
    if (token === "{" || token === "[") {
      depth += 1;
      return token + lineBreak("");
    }
    if (token === "}" || token === "]") {
      depth -= 1;
      return lineBreak("") + token;
    }
    if (token === ",") return token + lineBreak(" ");
    return token === ":" ? ": " : token;
  });
  return pieces.join("");
}

/** @param {string} json Indented, and perhaps cut off. */
function withKeysMarked(json) {
  const pieces = json.split(/(?<=^ *|[{,] ?)("[^"\\\n]*")(?=:)/m);
  return pieces.map((piece, index) => (index % 2 ? make("span", "key", piece) : piece));
}

/** A user's text or JSON. @param {string | undefined} given */
function content(given = "") {
  const hasStructure = isJson(given);
  const text = hasStructure ? indented(given) : given;
  const block = make("div", hasStructure ? "content code" : "content");
  block.dir = hasStructure ? "ltr" : "auto";
  const drawn = (/** @type {string} */ part) => (hasStructure ? withKeysMarked(part) : part);
  const unfold = () => {
    fill(block, drawn(text));
    focusOn(block);
  };
  if (text.length <= SHOWN_CHARACTERS) fill(block, drawn(text));
  else
    fill(
      block,
      drawn(text.slice(0, SHOWN_CHARACTERS)),
      "… ",
      button(`Show all ${counted(text.length, "character")}`, unfold),
    );
  return block;
}

/** @param {string} text */
function copyButton(text) {
  const copy = async () => {
    const say = (/** @type {string} */ word) => fill(element, word);
    await navigator.clipboard.writeText(text).then(
      () => say("Copied"),
      () => say("Not copied"),
    );
  };
  const element = button("Copy", copy, "copy");
  // A page that is served over plain HTTP has no clipboard.
  return text && navigator.clipboard ? element : null;
}

/** Keeps the keyboard's place when the button that had it is gone. @param {HTMLElement} element */
function focusOn(element) {
  element.tabIndex = -1;
  element.focus({ preventScroll: true });
}

/** @param {Span} span @param {string} name */
function factOf(span, name) {
  return span.facts.find((fact) => fact.name === name);
}

/** @param {Trace} trace @param {Fact | undefined} fact */
function messagesOf(trace, fact) {
  return (fact?.messages ?? []).map((position) => /** @type {Message} */ (trace.shared[position]));
}

/** Some providers give their calls no ids. @param {Part} result @param {Part} call */
function answers(result, call) {
  if (result.id && call.id) return result.id === call.id;
  return !result.name || result.name === call.name;
}

/** Pairs each result in some messages with the earliest call that it answers, in the last turn that has one. @param {Message[]} messages */
function pairResults(messages) {
  /** @type {Map<string, Part>} By the positions of the call's message and part. */
  const results = new Map();
  /** @type {Set<string>} The same positions, of the results. */
  const paired = new Set();
  /** @type {{place: string, call: Part}[]} */
  let open = [];
  messages.forEach((message, row) => {
    if (message.role === "assistant" && messages[row - 1]?.role !== "assistant") open = [];
    message.parts.forEach((part, column) => {
      const place = `${row}.${column}`;
      if (part.kind === "call") open.push({ place, call: part });
      const found = part.kind === "result" ? open.findIndex(({ call }) => answers(part, call)) : -1;
      for (const asked of found < 0 ? [] : open.splice(found, 1)) {
        results.set(asked.place, part);
        paired.add(place);
      }
    });
  });
  return { results, paired };
}

/**
 * The result of a call that a span has asked for: from the tool's span, or else from what a later call
 * was sent. Nothing is shown if the trace does not say which of several it is.
 * @param {Trace} trace @param {Span} asker @param {Part} call
 * @returns {{result: Part, span: Span} | undefined}
 */
function laterResult(trace, asker, call) {
  const later = trace.spans.filter((span) => span !== asker && (span.start ?? 0) >= (asker.start ?? 0));
  later.sort((a, b) => (a.start ?? 0) - (b.start ?? 0));
  const textOf = (/** @type {Span} */ span, /** @type {string} */ name) => factOf(span, name)?.text;
  const tools = later.filter((span) => span.kind === "tool" && (span.error || factOf(span, "tool_result")));
  const sameId = tools.find((span) => call.id && textOf(span, "tool_call_id") === call.id);
  const alike = tools.filter(
    (span) =>
      !(call.id && textOf(span, "tool_call_id")) &&
      textOf(span, "tool_name") === call.name &&
      textOf(span, "tool_arguments") === call.text,
  );
  const span = sameId ?? (alike.length === 1 ? alike[0] : undefined);
  if (span) {
    const text = textOf(span, "tool_result") ?? span.error?.message;
    return { span, result: { kind: "result", text, failed: Boolean(span.error) } };
  }
  const isSame = (/** @type {Part} */ part) =>
    part.kind === "call" && part.id === call.id && part.name === call.name && part.text === call.text;
  for (const span of later.filter((span) => span.kind === "llm")) {
    const sent = messagesOf(trace, factOf(span, "input_messages"));
    const row = sent.findLastIndex((message) => message.parts.some(isSame));
    const result = row < 0 ? undefined : pairResults(sent).results.get(`${row}.${sent[row]?.parts.findIndex(isSame)}`);
    if (result) return { span, result };
  }
  return undefined;
}

/** @param {Part} result @param {Child} [link] */
function resultBox(result, link) {
  const label = make("div", "label", result.failed ? "Failed" : "Result", link, copyButton(result.text ?? ""));
  return make("div", result.failed ? "result failed" : "result", label, content(result.text));
}

/** @param {Part} call @param {Child} result */
function exchange(call, result) {
  const label = make(
    "div",
    "label",
    make("b", "", call.name),
    make("span", "faint code", call.id),
    copyButton(call.text ?? ""),
  );
  return make("div", "exchange", make("div", "call", label, content(call.text)), result);
}

/** @param {Part} part Anything but a call. */
function drawPart(part) {
  if (part.kind === "result") return resultBox(part, make("span", "faint code", part.name ?? part.id));
  if (part.kind === "reasoning") return make("div", "reasoning", make("div", "label", "Reasoning"), content(part.text));
  if (part.kind !== "media") return content(part.text);
  const image = part.image ? Object.assign(make("img", ""), { src: part.image, alt: "An image in the message" }) : null;
  return make("div", "media", image, make("div", "faint", part.text));
}

/** @param {Trace} trace @param {Span} span @param {Fact} fact @param {(span: Span) => void} goTo */
function chat(trace, span, fact, goTo) {
  const messages = messagesOf(trace, fact);
  const { results, paired } = pairResults(messages);
  /** @param {Part} call @param {string} place */
  const resultOf = (call, place) => {
    const own = results.get(place);
    if (own) return resultBox(own);
    const later = fact.name === "output_messages" ? laterResult(trace, span, call) : undefined;
    return (
      later &&
      resultBox(
        later.result,
        button(`in ${later.span.name}`, () => goTo(later.span)),
      )
    );
  };
  const turns = messages
    .map((message, row) => {
      const parts = message.parts.map((part, column) => ({ part, place: `${row}.${column}` }));
      return { message, parts: parts.filter(({ place }) => !paired.has(place)) };
    })
    .filter(({ message, parts }) => parts.length > 0 || message.parts.length === 0);
  const drawTurn = (/** @type {(typeof turns)[number]} */ { message, parts }) => {
    const drawn = parts.map(({ part, place }) =>
      part.kind === "call" ? exchange(part, resultOf(part, place)) : drawPart(part),
    );
    const said = message.parts
      .filter((part) => part.kind === "text")
      .map((part) => part.text)
      .join("\n");
    const bubble = make(
      "div",
      "message",
      make("div", "label", message.role, make("span", "faint", message.name), copyButton(said)),
      drawn,
    );
    bubble.dataset.role = message.role;
    return bubble;
  };
  const box = make("div", "chat");
  const hidden = Math.max(turns.length - SHOWN_MESSAGES, 0);
  const showAll = () => {
    fill(box, turns.map(drawTurn));
    focusOn(box);
  };
  fill(
    box,
    hidden > 0 && button(`Show ${counted(hidden, "earlier message")}`, showAll),
    turns.slice(hidden).map(drawTurn),
  );
  return box;
}
