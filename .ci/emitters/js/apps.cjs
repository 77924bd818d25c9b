// Each function holds the scenario's conversation with one client or framework, and returns the answer.
const { declaration, max_tokens, parameters, question, session, system, temperature, turns, user } = require("./trip.cjs");

const [GPT, CLAUDE, GEMINI] = ["gpt-4o-mini", "claude-sonnet-4-5", "gemini-2.5-flash"];

async function schema() {
  const { z } = await import("zod");
  return z.object({ station: z.string() });
}

async function chatLoop(ask, tool) {
  const messages = [{ role: "system", content: system }, ...turns];
  const tools = [{ type: "function", function: { ...declaration, parameters } }];
  for (;;) {
    const reply = await ask({ model: GPT, messages: [...messages], tools, temperature, max_tokens });
    if (!reply.tool_calls?.length) return reply.content;
    messages.push(reply);
    for (const call of reply.tool_calls) {
      messages.push({ role: "tool", tool_call_id: call.id, content: await tool(JSON.parse(call.function.arguments)) });
    }
  }
}

async function openai(tool, { wrap = (client) => client } = {}) {
  const client = wrap(new (require("openai").OpenAI)());
  return chatLoop(async (request) => (await client.chat.completions.create(request)).choices[0].message, tool);
}

async function openaiStream(tool) {
  const client = new (require("openai").OpenAI)();
  return chatLoop((request) => client.chat.completions.stream({ ...request, stream_options: { include_usage: true } }).finalMessage(), tool);
}

async function anthropic(tool) {
  const client = new (require("@anthropic-ai/sdk").Anthropic)();
  const [messages, tools] = [[...turns], [{ ...declaration, input_schema: parameters }]];
  for (;;) {
    const reply = await client.messages.create({ model: CLAUDE, system, messages: [...messages], tools, temperature, max_tokens });
    if (reply.stop_reason !== "tool_use") return reply.content[0].text;
    const results = reply.content.map((call) => ({ type: "tool_result", tool_use_id: call.id, content: tool(call.input) }));
    messages.push({ role: "assistant", content: reply.content }, { role: "user", content: results });
  }
}

async function vercel(tool) {
  const { stepCountIs, streamText } = await import("ai");
  const model = (await import("@ai-sdk/anthropic")).createAnthropic({ baseURL: `${process.env.MOCK}/v1` })(CLAUDE);
  const tools = { find_train: { description: declaration.description, inputSchema: await schema(), execute: tool } };
  const settings = { temperature, maxOutputTokens: max_tokens, stopWhen: stepCountIs(3), experimental_telemetry: { isEnabled: true } };
  return streamText({ model, system, messages: turns, tools, ...settings }).text;
}

async function langchain(findTrain, { callbacks } = {}) {
  const { createAgent, tool } = require("langchain");
  const model = new (require("@langchain/openai").ChatOpenAI)({ model: GPT, temperature, maxTokens: max_tokens });
  const agent = createAgent({ model, tools: [tool(findTrain, { ...declaration, schema: parameters })], systemPrompt: system });
  return (await agent.invoke({ messages: turns }, { callbacks })).messages.at(-1).content;
}

async function strands(callback) {
  const { Agent, tool } = await import("@strands-agents/sdk");
  const { OpenAIModel } = await import("@strands-agents/sdk/models/openai");
  const model = new OpenAIModel({ api: "chat", modelId: GPT, temperature, maxTokens: max_tokens });
  const messages = turns.slice(0, -1).map(({ role, content }) => ({ role, content: [{ text: content }] }));
  const tools = [tool({ ...declaration, inputSchema: await schema(), callback })];
  return String(await new Agent({ model, messages, tools, systemPrompt: system }).invoke(question));
}

async function adk(execute) {
  const { FunctionTool, InMemoryRunner, LlmAgent } = await import("@google/adk");
  const tools = [new FunctionTool({ ...declaration, parameters: await schema(), execute })];
  const generateContentConfig = { temperature, maxOutputTokens: max_tokens };
  const agent = new LlmAgent({ name: "marlowe", model: GEMINI, instruction: system, tools, generateContentConfig });
  const runner = new InMemoryRunner({ agent, appName: "trip" });
  const ids = { userId: user, sessionId: session };
  await runner.sessionService.createSession({ appName: "trip", ...ids });
  let last;
  for await (last of runner.runAsync({ ...ids, newMessage: { role: "user", parts: [{ text: question }] } }));
  return last.content.parts[0].text;
}

async function tanstack(tool) {
  const { chat, toolDefinition } = await import("@tanstack/ai");
  const { otelMiddleware } = await import("@tanstack/ai/middlewares/otel");
  const { openaiText } = await import("@tanstack/ai-openai");
  const middleware = [otelMiddleware({ tracer: require("@opentelemetry/api").trace.getTracer("app"), captureContent: true })];
  const tools = [toolDefinition({ ...declaration, inputSchema: await schema() }).server(tool)];
  const modelOptions = { temperature, max_output_tokens: max_tokens };
  return chat({ adapter: openaiText(GPT), threadId: session, systemPrompts: [system], messages: turns, tools, middleware, modelOptions, stream: false });
}

module.exports = { adk, anthropic, langchain, openai, openaiStream, strands, tanstack, vercel };
