// What both pages use. A page's scripts are joined into one module, with this one first.

/** @typedef {Node | string | false | null | undefined} Child */

/**
 * Makes an element. A string among the children becomes a text node, never markup.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {(Child | Child[])[]} children
 */
function make(tag, className, ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  fill(element, ...children);
  return element;
}

/** @param {Element} element @param {(Child | Child[])[]} children */
function fill(element, ...children) {
  const fragment = document.createDocumentFragment();
  for (const child of children.flat()) if (child) fragment.append(child);
  element.replaceChildren(fragment);
}

/** @param {string} label @param {() => void} action */
function button(label, action, className = "link") {
  const element = make("button", className, label);
  element.type = "button";
  element.addEventListener("click", action);
  return element;
}

/** @param {string} id */
function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {string} id */
function field(id) {
  return /** @type {HTMLInputElement} */ (byId(id));
}

/** @param {Element | null | undefined} element */
function jsonIn(element) {
  return JSON.parse(element?.textContent ?? "null");
}

/** @param {string[]} notes */
function showNotes(notes) {
  fill(
    byId("notes"),
    notes.map((note) => make("p", "note", `${note}.`)),
  );
}

/** The words in the search box, all of which a match must have. */
function searchWords() {
  return field("search").value.toLowerCase().split(/\s+/).filter(Boolean);
}

const GROUPED = new Intl.NumberFormat("en-US");
const CENTS = new Intl.NumberFormat("en-US", { minimumFractionDigits: 2, maximumFractionDigits: 2 });
const THREE_DIGITS = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 3 });

/** @param {number} count */
function grouped(count) {
  return GROUPED.format(count);
}

/** @param {number} count @param {string} noun */
function counted(count, noun) {
  return `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** A small amount never looks free. @param {number} amount */
function dollars(amount) {
  const isSmall = amount > 0 && amount < 0.1;
  return `$${(isSmall ? THREE_DIGITS : CENTS).format(amount)}`;
}

/** A sum that leaves out some calls is only a lower bound. @param {{cost?: number | null, unpriced_calls: number}} sums */
function costOf(sums) {
  if (sums.cost === undefined || sums.cost === null) return "unknown";
  return (sums.unpriced_calls > 0 ? "≥ " : "") + dollars(sums.cost);
}

/** @type {[string, number][]} */
const UNITS = [
  ["d", 864e5],
  ["h", 36e5],
  ["min", 6e4],
  ["s", 1e3],
  ["ms", 1],
];

/** @param {number} milliseconds */
function duration(milliseconds) {
  if (milliseconds === 0) return "0";
  const [name, size] = UNITS.find((unit) => Math.abs(milliseconds) >= unit[1]) ?? ["µs", 1e-3];
  return `${THREE_DIGITS.format(milliseconds / size)} ${name}`;
}

/** In UTC, so that all who open the page see the same. @param {number} milliseconds */
function timestamp(milliseconds) {
  return new Date(milliseconds).toISOString().slice(0, 19).replace("T", " ");
}

byId("theme").addEventListener("click", () => {
  const style = document.documentElement.style;
  const isDark = style.colorScheme ? style.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  style.colorScheme = isDark ? "light" : "dark";
});

document.addEventListener("keydown", (event) => {
  if (event.key === "/" && !event.ctrlKey && !event.metaKey && event.target !== field("search")) {
    event.preventDefault();
    field("search").select();
  }
});
