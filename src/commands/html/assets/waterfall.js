/** The spans of one trace as a tree that folds, each with a bar for its time. */
class Waterfall {
  /** @type {Trace} */
  trace = { spans: [], shared: [] };
  /** @type {Map<Span, {depth: number, beneath: number, failedBeneath: boolean}>} */
  nodes = new Map();
  /** @type {Set<Span>} */
  folded = new Set();
  /** @type {Set<Span>} Those that have a word of the search. */
  matches = new Set();
  length = 0;

  /** @param {(span: Span) => void} onSelect */
  constructor(onSelect) {
    this.rows = new Rows(byId("waterfall"), 30, (/** @type {Span} */ span) => this.draw(span), onSelect);
    byId("waterfall").addEventListener("keydown", (event) => this.onKey(event));
    byId("unfold").addEventListener("click", () => this.foldOnly([]));
    byId("fold").addEventListener("click", () => {
      // A lone root stays open, as there would be nothing left to see.
      const isLoneRoot = (/** @type {Span} */ span) => this.nodes.get(span)?.beneath === this.trace.spans.length - 1;
      this.foldOnly(this.trace.spans.filter((span) => !isLoneRoot(span)));
    });
  }

  /** @param {Trace} trace @param {number} length In milliseconds. @param {Set<Span>} matches @param {Span} [wanted] */
  show(trace, length, matches, wanted) {
    Object.assign(this, { trace, length, matches, nodes: new Map(), folded: new Set() });
    for (const span of trace.spans) {
      const depth = (this.nodes.get(this.parentOf(span) ?? span)?.depth ?? -1) + 1;
      this.nodes.set(span, { depth, beneath: 0, failedBeneath: false });
    }
    for (const [span, node] of [...this.nodes].reverse()) {
      const parent = this.parentOf(span);
      const above = parent && this.nodes.get(parent);
      if (!above) continue;
      above.beneath += node.beneath + 1;
      above.failedBeneath ||= node.failedBeneath || Boolean(span.error);
    }
    fill(
      byId("ticks"),
      [0, 0.5, 1].map((share) => make("span", "", duration(length * share))),
    );
    this.refresh(wanted);
  }

  /** @param {Span} span */
  parentOf(span) {
    return span.parent === undefined ? undefined : this.trace.spans[span.parent];
  }

  /** Selects a span, and unfolds those above it. @param {Span} span */
  reveal(span) {
    for (let above = this.parentOf(span); above; above = this.parentOf(above)) this.folded.delete(above);
    this.refresh(span);
  }

  /** @param {Span[]} spans */
  foldOnly(spans) {
    this.folded = new Set(spans);
    this.refresh(this.rows.selected);
  }

  /** @param {Span} span */
  toggle(span) {
    if (!this.folded.delete(span)) this.folded.add(span);
    this.refresh(span);
  }

  /** @param {Span | undefined} wanted */
  refresh(wanted) {
    const visible = [];
    let hiddenUntil = 0;
    for (const [position, span] of this.trace.spans.entries()) {
      if (position < hiddenUntil) continue;
      visible.push(span);
      if (this.folded.has(span)) hiddenUntil = position + 1 + (this.nodes.get(span)?.beneath ?? 0);
    }
    this.rows.show(visible, wanted);
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    const span = this.rows.selected;
    if (!span || event.altKey || !["ArrowLeft", "ArrowRight", "Enter", " "].includes(event.key)) return;
    event.preventDefault();
    const hasChildren = Boolean(this.nodes.get(span)?.beneath);
    const isOpen = hasChildren && !this.folded.has(span);
    if (event.key === "ArrowLeft" && !isOpen) this.refresh(this.parentOf(span) ?? span);
    else if (event.key === "ArrowRight" && isOpen) this.rows.select(this.rows.position + 1);
    else if (hasChildren) this.toggle(span);
  }

  /** @param {Span} span */
  draw(span) {
    const { depth = 0, beneath = 0, failedBeneath = false } = this.nodes.get(span) ?? {};
    const isFolded = beneath > 0 && this.folded.has(span);
    const twisty = make("span", "twisty");
    twisty.addEventListener("click", (event) => {
      event.stopPropagation();
      this.toggle(span);
    });
    const mark = (/** @type {string} */ className, /** @type {string} */ sign, /** @type {string} */ label) =>
      Object.assign(make("span", className, sign), { role: "img", ariaLabel: label, title: label });
    const name = make(
      "div",
      "name",
      twisty,
      badge(span),
      make(this.matches.has(span) ? "mark" : "span", "clipped", span.name),
      span.error && mark("bad", "✗", "failed"),
      span.feedback && mark("faint", "★", "has feedback"),
      isFolded && make("span", failedBeneath ? "bad" : "faint", `+${grouped(beneath)}`),
    );
    name.style.setProperty("--depth", String(depth));
    name.title = [span.name, span.detail].filter(Boolean).join(" · ");
    const { input_tokens: input, output_tokens: output, total_tokens: total } = span.tokens;
    const tokens =
      [input, output]
        .filter((count) => count !== undefined)
        .map(grouped)
        .join(" → ") ||
      (total && grouped(total)) ||
      "";
    const took = make("div", "number", span.duration === undefined ? "?" : duration(span.duration));
    const row = make(
      "div",
      "span-row",
      name,
      make("div", "number faint tokens clipped", tokens),
      took,
      this.track(span),
    );
    Object.assign(row, {
      role: "treeitem",
      ariaLevel: String(depth + 1),
      ariaExpanded: beneath > 0 ? String(!isFolded) : null,
    });
    return row;
  }

  /** @param {Span} span */
  track(span) {
    if (span.start === undefined) return make("div", "track");
    const bar = make("div", span.error ? "time failed" : "time");
    const percent = (/** @type {number} */ time) => `${(100 * time) / (this.length || 1)}%`;
    bar.dataset.kind = span.kind;
    Object.assign(bar.style, { left: percent(span.start), width: percent(span.duration ?? 0) });
    return make("div", "track", bar);
  }
}
