const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { test } = require("node:test");
const { HOSTILE, LOOKS, assertInert, assertUsable, chat, folder, keyValues, span, withPage } = require("./harness.cjs");

const capture = (name) => `testdata/captures/${name}/trace.otlp.json`;
const WEATHER = capture("openinference-openai-weather");
const rows = (page) => page.locator("#waterfall [role=treeitem] .name > .clipped").allTextContents();
const selected = (page) => page.locator("#span-heading h2 .clipped:not(.code)").textContent();
const panel = (page) => page.locator("#panel").innerText();
const said = (role, ...parts) => ({ role, parts });

const TREE = [
  span({ id: 1, name: "plan", length: 900, attributes: { "gen_ai.operation.name": "invoke_agent" } }),
  span({ id: 2, parent: 1, name: "research", length: 500 }),
  span({
    id: 3,
    parent: 2,
    name: "ask",
    attributes: chat("m", 10, 2, { "gen_ai.usage.cost": 0.5, "gen_ai.input.messages": "Where is the Lighthouse?" }),
  }),
  span({ id: 4, parent: 1, name: "write", at: 600 }),
  span({ trace: 2, id: 1, name: "retry", length: 5000, status: { code: 2, message: "quota exceeded" } }),
];

test("a call shows its conversation, each tool call beside its result, and where the facts came from", () =>
  withPage({ args: ["show", WEATHER] }, async (page) => {
    assert.match(
      await page.locator("#overview").textContent(),
      /1 trace · 2 model calls · 178 tokens · cost \$0\.000035/,
    );
    await page.getByRole("treeitem").nth(1).click();
    for (const pane of ["#waterfall", "#panel"]) assert.ok((await page.locator(pane).boundingBox()).height > 400, pane);
    assert.match(await panel(page), /from llm\.input_messages[\s\S]*What is the weather in Zürich/);
    const [call, result] = [page.locator(".exchange .call"), page.locator(".exchange .result")];
    assert.match(await call.innerText(), /get_weather[\s\S]*Zürich/);
    assert.match(await result.innerText(), /overcast/);
    assert.equal((await call.boundingBox()).y, (await result.boundingBox()).y);
    await page.getByRole("tab", { name: "Facts" }).click();
    assert.match(await panel(page), /input_tokens\s+57\s+from llm\.token_count\.prompt/);
    await page.getByRole("tab", { name: "Attributes" }).click();
    assert.match(await panel(page), /openinference\.span\.kind\s+LLM/);
    await page.getByRole("tab", { name: "Lint" }).click();
    assert.match(await panel(page), /other-convention/);
    await page.getByRole("tab", { name: "Content" }).click();
    await result.getByRole("button", { name: "in get_weather" }).click();
    assert.equal(await selected(page), "get_weather");
  }));

test("every tab of every span of the captures can be drawn", () =>
  withPage({ args: ["show", "testdata/captures"] }, async (page) => {
    const { traces, spans } = await page.evaluate(() => {
      const visit = (id, each) => {
        const box = document.getElementById(id);
        box.dispatchEvent(new KeyboardEvent("keydown", { key: "Home" }));
        for (let last; last !== box.getAttribute("aria-activedescendant"); ) {
          last = box.getAttribute("aria-activedescendant");
          each();
          box.dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowDown" }));
        }
      };
      const counts = { traces: 0, spans: 0 };
      visit("traces", () => {
        counts.traces += 1;
        visit("waterfall", () => {
          counts.spans += 1;
          for (const tab of document.querySelectorAll("[role=tab]")) document.getElementById(tab.id).click();
        });
      });
      return counts;
    });
    assert.ok(traces > 25 && spans > 4 * traces, `${traces} traces, ${spans} spans`);
  }));

test("the waterfall folds and selects by mouse and by keyboard", () =>
  withPage({ args: ["show", "-"], input: TREE }, async (page) => {
    await page.locator(".twisty").nth(1).click();
    assert.deepEqual(await rows(page), ["plan", "research", "write"]);
    await page.getByRole("button", { name: "Unfold all" }).click();
    assert.deepEqual(await rows(page), ["plan", "research", "ask", "write"]);
    await page.getByRole("button", { name: "Fold all", exact: true }).click();
    assert.deepEqual(await rows(page), ["plan", "research", "write"]);

    const press = async (...keys) => {
      for (const key of keys) await page.keyboard.press(key);
    };
    await press("/", "Enter", "ArrowDown");
    assert.match(await panel(page), /quota exceeded/);
    await press("ArrowUp", "Enter", "ArrowRight", "ArrowRight");
    assert.equal(await selected(page), "ask");
    await press("Tab", "ArrowRight");
    assert.equal(await page.locator(":focus").textContent(), "Facts");
    await press("Shift+Tab", "ArrowLeft", "ArrowLeft");
    assert.deepEqual([await selected(page), await rows(page)], ["research", ["plan", "research", "write"]]);
    await page.waitForURL(/#0+1\/0+2$/);
    await page.reload();
    assert.equal(await selected(page), "research");
  }));

test("the list can be searched, narrowed to errors and ordered", () =>
  withPage({ args: ["show", "-"], input: TREE }, async (page) => {
    const listed = () => page.locator("#traces b").allTextContents();
    await page.getByRole("searchbox").fill("lighthouse WHERE");
    assert.deepEqual(await listed(), ["plan"]);
    assert.ok((await page.locator("#waterfall mark").allTextContents()).includes("ask"));
    assert.match(
      await page.locator("#overview").textContent(),
      /1 of 2 traces · 1 model call · 12 tokens · cost \$0\.50/,
    );
    await page.getByRole("searchbox").fill("lighthouse quota");
    assert.ok(await page.getByText("No trace matches.").isVisible());
    await page.getByRole("searchbox").fill("");
    await page.getByRole("combobox").selectOption("Slowest");
    assert.deepEqual(await listed(), ["retry", "plan"]);
    await page.getByRole("checkbox").check();
    assert.deepEqual(await listed(), ["retry"]);
  }));

test("parallel calls with no ids each get their own result, and long numbers keep their digits", () => {
  const call = (name) => ({ type: "tool_call", name, arguments: '{"order": 12345678901234567891}' });
  const result = (name, response) => ({ type: "tool_call_response", name, response });
  const history = [
    said("assistant", call("stock"), call("price")),
    said("tool", result("price", "4 euros"), result("stock", "7 left")),
  ];
  const input = [span({ id: 1, name: "ask", attributes: chat("m", 1, 1, { "gen_ai.input.messages": history }) })];
  return withPage({ args: ["show", "-"], input }, async (page) => {
    const [first, second] = await page.locator(".exchange").allInnerTexts();
    assert.match(first, /stock[\s\S]*12345678901234567891[\s\S]*7 left/);
    assert.match(second, /price[\s\S]*4 euros/);
  });
});

test("a thousand traces put only the rows in view into the document, and the page says what it left out", () => {
  const input = Array.from({ length: 1005 }, (_, n) =>
    span({ trace: n + 1, id: 1, name: `run ${n + 1}.`, attributes: chat("m", 1, 1) }),
  );
  return withPage({ args: ["show", "-"], input }, async (page) => {
    assert.match(await page.locator("#notes").textContent(), /leaves out 5 more traces\. Choose with --trace/);
    assert.ok((await page.locator("#traces [role=option]").count()) < 50);
    await page.locator("#traces").press("End");
    assert.equal(await selected(page), "run 1000.");
    await page.getByRole("searchbox").fill("run 777.");
    assert.equal(await selected(page), "run 777.");
  });
});

test("hostile text in every field stays text, and a linked image is not fetched", () => {
  const text = (label) => `${label}${HOSTILE}`;
  const pixel = "R0lGODlhAQABAAAAACH5BAEKAAEALAAAAAABAAEAAAICTAEAOw==";
  const parts = [
    { type: "text", content: text("text") },
    { type: "reasoning", content: text("reasoning") },
    { type: "uri", modality: "image", uri: "http://127.0.0.1:9/linked.png" },
    { type: "blob", modality: "image", mime_type: "image/gif", content: pixel },
    { type: "blob", modality: "image", mime_type: "image/svg+xml", content: pixel },
    { type: "blob", modality: "image", mime_type: text("mime"), content: pixel },
    { type: "tool_call", id: text("id"), name: text("tool"), arguments: text("arguments") },
  ];
  const attributes = chat(text("model"), 1, 1, {
    "gen_ai.input.messages": [
      { ...said(text("role"), ...parts), name: text("speaker") },
      said("tool", { type: "tool_call_response", id: text("id"), response: text("result") }),
    ],
    "gen_ai.tool.definitions": [{ type: "function", name: text("offered"), description: text("description") }],
    "session.id": text("session"),
    "user.id": text("user"),
    "tag.tags": [text("tag")],
    [text("key")]: text("value"),
  });
  const feedback = {
    "gen_ai.evaluation.name": text("judge"),
    "gen_ai.evaluation.score.label": text("label"),
    "gen_ai.evaluation.explanation": text("why"),
  };
  const events = [{ name: "gen_ai.evaluation.result", attributes: keyValues(feedback) }, { name: text("event") }];
  const documents = {
    "gen_ai.operation.name": "retrieval",
    "gen_ai.retrieval.documents": [{ id: text("document"), content: text("content") }],
  };
  const spans = [
    span({ id: 1, name: text("name"), attributes, events, status: { code: 2, message: text("status") } }),
    span({ id: 2, parent: 1, name: "search", attributes: documents }),
    span({ trace: 2, id: 1, name: "other" }),
  ];
  const resource = { attributes: keyValues({ "service.name": text("service") }) };
  const file = path.join(folder, "<data><img src=x>.json");
  fs.writeFileSync(
    file,
    JSON.stringify({ resourceSpans: [{ resource, scopeSpans: [{ scope: { name: text("scope") }, spans }] }] }),
  );
  return withPage({ args: ["show", file] }, async (page) => {
    assert.equal(await page.title(), "Traces of <data><img src=x>.json");
    assert.deepEqual(await page.locator("img").evaluateAll((all) => all.map((image) => image.naturalWidth)), [1]);
    assert.match(await panel(page), /linked\.png \(not loaded\)/);
    let shown = "";
    for (const row of [0, 1]) {
      await page.getByRole("treeitem").nth(row).click();
      for (const tab of await page.getByRole("tab").all()) {
        await tab.click();
        await assertInert(page);
        shown += await page.locator("main").textContent();
      }
    }
    const labels =
      "text reasoning mime id tool arguments model role speaker result offered description session user tag key value judge label why event document content name status service scope";
    for (const label of labels.split(" ")) assert.ok(shown.includes(text(label)), label);
  });
});

test("the policy stops a script, a style and an image that the page did not bring", () =>
  withPage({ args: ["show", WEATHER] }, async (page, faults) => {
    const refused = await page.evaluate(async () => {
      const tries = [
        () => document.body.append(Object.assign(document.createElement("script"), { text: "1" })),
        () => document.body.append(Object.assign(document.createElement("style"), { textContent: "p {}" })),
        () => document.body.append(Object.assign(document.createElement("img"), { src: "beside.png" })),
      ];
      const directives = [];
      for (const attempt of tries) {
        const violation = new Promise((resolve) =>
          addEventListener("securitypolicyviolation", resolve, { once: true }),
        );
        await Promise.resolve()
          .then(attempt)
          .catch(() => {});
        directives.push((await violation).effectiveDirective);
      }
      return directives;
    });
    assert.deepEqual(refused, ["require-trusted-types-for", "style-src-elem", "img-src"]);
    await page.goto("about:blank");
    faults.length = 0;
  }));

for (const [look, settings] of Object.entries(LOOKS)) {
  test(`the page is usable: ${look}`, () =>
    withPage(
      { args: ["show", WEATHER, capture("vercel-ai-v5-weather"), "testdata/forms/otlp.json"], ...settings },
      async (page) => {
        await page.getByRole("treeitem").last().click();
        await assertUsable(page, `traces-${look}`);
        const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
        assert.equal((await background()) === "rgb(255, 255, 255)", look !== "dark");
        await page.getByRole("button", { name: "light and dark" }).press("Enter");
        assert.equal((await background()) === "rgb(255, 255, 255)", look === "dark");
      },
    ));
}
