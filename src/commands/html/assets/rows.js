/**
 * A list of rows of one height, of which one is selected. Only the rows in view are in the document,
 * so it takes the same time for ten rows as for ten thousand.
 * @template Item
 */
class Rows {
  /** @type {Item[]} */
  items = [];
  position = -1;

  /**
   * @param {HTMLElement} box
   * @param {number} height Of a row, in pixels.
   * @param {(item: Item) => HTMLElement} draw
   * @param {(item: Item) => void} onSelect
   */
  constructor(box, height, draw, onSelect) {
    this.box = box;
    this.height = height;
    this.draw = draw;
    this.onSelect = onSelect;
    this.sheet = box.appendChild(make("div", "rows"));
    box.addEventListener("scroll", () => this.paint());
    box.addEventListener("keydown", (event) => this.onKey(event));
    new ResizeObserver(() => this.paint()).observe(box);
  }

  get selected() {
    return this.items[this.position];
  }

  /** Shows other items. It selects `wanted` if that is among them, and else the first. @param {Item[]} items @param {Item} [wanted] */
  show(items, wanted) {
    this.items = items;
    this.sheet.style.height = `${items.length * this.height}px`;
    this.select(wanted === undefined ? 0 : items.indexOf(wanted));
  }

  /** @param {number} position */
  select(position) {
    this.position = Math.min(Math.max(position, 0), this.items.length - 1);
    const top = this.position * this.height;
    this.box.scrollTop = Math.min(Math.max(this.box.scrollTop, top + this.height - this.box.clientHeight), top);
    this.paint();
    if (this.selected !== undefined) this.onSelect(this.selected);
  }

  paint() {
    const SPARE = 8;
    const first = Math.max(Math.floor(this.box.scrollTop / this.height) - SPARE, 0);
    const end = first + Math.ceil(this.box.clientHeight / this.height) + 2 * SPARE;
    this.box.removeAttribute("aria-activedescendant");
    fill(
      this.sheet,
      this.items.slice(first, end).map((item, offset) => this.row(item, first + offset)),
    );
  }

  /** @param {Item} item @param {number} position */
  row(item, position) {
    const row = this.draw(item);
    row.id = `${this.box.id}-${position}`;
    row.style.top = `${position * this.height}px`;
    row.style.height = `${this.height}px`;
    row.ariaSelected = String(position === this.position);
    if (position === this.position) this.box.setAttribute("aria-activedescendant", row.id);
    row.addEventListener("click", () => this.select(position));
    return row;
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    const page = Math.max(Math.floor(this.box.clientHeight / this.height), 1);
    const all = this.items.length;
    const step = { ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page, End: all, Home: -all }[event.key];
    if (step === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    this.select(this.position + step);
  }
}
