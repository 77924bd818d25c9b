const assert = require("node:assert/strict");
const { test } = require("node:test");
const { HOSTILE, LOOKS, assertInert, assertUsable, chat, span, withPage } = require("./harness.cjs");

const MINUTE = 60_000;
const call = (trace, at, length, attributes) => span({ trace, id: 1, name: "chat", at, length, attributes });
const CALLS = [
  call(1, 0, 200, chat("large", 1000, 100, { "gen_ai.usage.cost": 3 })),
  call(2, 10 * MINUTE, 400, chat("small", 4000, 400, { "gen_ai.usage.cost": 1 })),
  call(3, 11 * MINUTE, 800, chat("home-made", 10, 1)),
];
const keys = (page) => page.locator("tbody td:first-child").allTextContents();

test("the totals, the charts and the table have the figures, and an unpriced call is not free", () =>
  withPage({ args: ["stats", "-"], input: CALLS }, async (page) => {
    assert.match(
      await page.locator("#totals").innerText(),
      /Cost\s+≥ \$4\.00\s+1 unpriced call[\s\S]*Input tokens\s+5,010/,
    );
    assert.match(await page.locator("#notes").textContent(), /1 call could not be priced.*home-made/);
    assert.match(await page.locator("#prices").textContent(), /price list of \d{4}-\d\d-\d\d/);
    assert.match(await page.locator("tbody tr").last().innerText(), /home-made.*unknown/);
    assert.deepEqual(await page.locator("#over-time figcaption b").allTextContents(), [
      "Cost",
      "Tokens",
      "Call latency",
      "Calls",
      "Trace latency",
    ]);
    const sizes = (chart, side) =>
      page
        .locator(`${chart} figure:first-child .series-0`)
        .evaluateAll((all, side) => all.map((bar) => bar.getBoundingClientRect()[side]), side);
    for (const [large, small] of [await sizes("#over-time", "height"), await sizes("#by-group", "width")]) {
      assert.ok(Math.abs(large / small - 3) < 0.05, `${large} against ${small}`);
    }
  }));

test("a chart can be read, and the table searched and sorted, by keyboard", () =>
  withPage({ args: ["stats", "-"], input: CALLS }, async (page) => {
    const tokens = page.getByRole("slider", { name: "Tokens" });
    await tokens.press("Home");
    assert.match(await tokens.getAttribute("aria-valuetext"), /^2026-09-21 14:13:15: input 1K · output 100$/);
    await tokens.press("ArrowRight");
    assert.match(await page.locator("#over-time .readout").nth(1).textContent(), /no spans/);

    assert.deepEqual(await keys(page), ["large", "small", "home-made"]);
    await page.getByRole("button", { name: "Input tokens" }).press("Enter");
    assert.deepEqual(await keys(page), ["small", "large", "home-made"]);
    await page.keyboard.press("Enter");
    assert.deepEqual(await keys(page), ["home-made", "large", "small"]);
    await page.keyboard.type("/SMA");
    assert.deepEqual(await keys(page), ["small"]);
  }));

test("past a thousand groups, the page says what it left out", () => {
  const input = Array.from({ length: 1003 }, (_, n) => call(n + 1, n, 10, chat("m", 1, 1)));
  return withPage({ args: ["stats", "-", "--by", "trace"], input }, async (page) => {
    assert.match(await page.locator("#notes").textContent(), /leaves out 3 more groups.*--top N/);
    await page.getByRole("button", { name: "Show all 1,000" }).click();
    assert.equal((await keys(page)).length, 1000);
  });
});

test("hostile text in a key and in a value stays text", () => {
  const input = [call(1, 0, 10, chat(`model${HOSTILE}`, 1, 1, { [`key${HOSTILE}`]: `value${HOSTILE}` }))];
  return withPage({ args: ["stats", "-", "--by", `model,key${HOSTILE}`], input }, async (page) => {
    await assertInert(page);
    const shown = await page.locator("main").textContent();
    for (const label of ["model", "key", "value"]) assert.ok(shown.includes(`${label}${HOSTILE}`), label);
    assert.ok((await page.locator("#notes").textContent()).includes(HOSTILE));
  });
});

for (const [look, settings] of Object.entries(LOOKS)) {
  test(`the page is usable: ${look}`, () =>
    withPage({ args: ["stats", "testdata/captures"], ...settings }, (page) => assertUsable(page, `stats-${look}`)));
}
