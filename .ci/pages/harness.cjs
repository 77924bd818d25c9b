// Writes pages with the binary, and opens them in Chromium. Any console message or request fails the test.

const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { after, before } = require("node:test");
const { pathToFileURL } = require("node:url");
const axe = require("axe-core");
const { chromium } = require("playwright-core");

const folder = fs.mkdtempSync(path.join(os.tmpdir(), "spanglish-pages-"));
let browser;
let pages = 0;

before(async () => {
  // No name resolves, so neither the browser nor a faulty page can reach another machine.
  const args = ["--host-resolver-rules=MAP * ~NOTFOUND", "--no-proxy-server"];
  browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args });
});

after(async () => {
  await browser?.close();
  fs.rmSync(folder, { recursive: true });
});

function spanglish(args, input) {
  const options = { input, cwd: path.join(__dirname, "../.."), encoding: "utf8" };
  return execFileSync(process.env.SPANGLISH_BINARY, ["--quiet", ...args], options);
}

/** Runs `check` on the page that these arguments give. `input` is a list of spans for standard input. */
async function withPage({ args, input, ...settings }, check) {
  pages += 1;
  const file = path.join(folder, `${pages}.html`);
  spanglish([...args, "-o", file], input && JSON.stringify({ resourceSpans: [{ scopeSpans: [{ spans: input }] }] }));
  const url = pathToFileURL(file).href;
  const page = await browser.newPage({ viewport: { width: 1440, height: 860 }, ...settings });
  const faults = [];
  page.on("console", (message) => faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on("dialog", (dialog) => faults.push(`a dialog: ${dialog.message()}`) && dialog.dismiss());
  page.on("request", (request) => request.url().split("#")[0] === url || faults.push(`a request: ${request.url()}`));
  try {
    await page.goto(url);
    assert.deepEqual(faults, []);
    await check(page, faults);
    assert.deepEqual(faults, []);
  } finally {
    await page.close();
  }
}

/** Checks roles, names and contrast, and that the page is no wider than its window. */
async function assertUsable(page, name) {
  if (process.env.SCREENSHOTS)
    await page.screenshot({ path: path.join(process.env.SCREENSHOTS, `${name}.png`), fullPage: true });
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() => globalThis.axe.run({ runOnly: ["wcag2a", "wcag2aa", "wcag21aa"] }));
  assert.deepEqual(
    violations.map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`),
    [],
  );
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
}

const LOOKS = {
  light: { colorScheme: "light" },
  dark: { colorScheme: "dark" },
  medium: { viewport: { width: 900, height: 800 } },
  narrow: { viewport: { width: 360, height: 740 } },
};

/** It would close each place that a page could put it in, and then run or fetch something. */
const HOSTILE = `</script></title><!--<script>"'><img src=x.png onerror=alert(1)>{{ 7 * 7 }}<data>&amp;`;

/** The page's only elements that can run or load something are its own. */
async function assertInert(page) {
  assert.equal(await page.locator("script:not([type='application/json'])").count(), 1);
  assert.equal(
    await page.locator("a, iframe, object, embed, form, [onerror], img:not([src^='data:image/'])").count(),
    0,
  );
}

function keyValues(attributes) {
  const value = (given) =>
    typeof given === "number"
      ? { doubleValue: given }
      : { stringValue: typeof given === "string" ? given : JSON.stringify(given) };
  return Object.entries(attributes).map(([key, given]) => ({ key, value: value(given) }));
}

/** An OTLP span. `at` and `length` are in milliseconds. */
function span({ trace = 1, id, parent, name, at = id, length = 100, attributes = {}, ...more }) {
  const hex = (number, digits) => number.toString(16).padStart(digits, "0");
  const time = (milliseconds) => `${1_790_000_000_000 + milliseconds}000000`;
  const ids = { traceId: hex(trace, 32), spanId: hex(id, 16), parentSpanId: parent ? hex(parent, 16) : "" };
  return {
    ...ids,
    name,
    startTimeUnixNano: time(at),
    endTimeUnixNano: time(at + length),
    attributes: keyValues(attributes),
    ...more,
  };
}

function chat(model, input, output, more = {}) {
  const usage = { "gen_ai.usage.input_tokens": input, "gen_ai.usage.output_tokens": output };
  return { "gen_ai.operation.name": "chat", "gen_ai.request.model": model, ...usage, ...more };
}

module.exports = { HOSTILE, LOOKS, assertInert, assertUsable, chat, folder, keyValues, span, spanglish, withPage };
