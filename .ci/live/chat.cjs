// Records the two calls of chat.py with the Node SDK, the first of them twice, and prints the trace's id.
const { trace } = require("@opentelemetry/api");
const { NodeSDK } = require("@opentelemetry/sdk-node");

const sdk = new NodeSDK({ autoDetectResources: false });
sdk.start();

const tracer = trace.getTracer("live");
const call = (input, output, inside) => {
  const attributes = {
    "gen_ai.operation.name": "chat",
    "gen_ai.request.model": "gpt-4o-mini",
    "gen_ai.prompt.0.role": "user",
    "gen_ai.prompt.0.content": "How is the weather?",
    "gen_ai.completion.0.role": "assistant",
    "gen_ai.completion.0.content": "Overcast.",
    "gen_ai.usage.prompt_tokens": input,
    "gen_ai.usage.completion_tokens": output,
  };
  tracer.startActiveSpan("chat", { attributes }, (span) => {
    inside?.();
    span.end();
  });
};
tracer.startActiveSpan("answer", { attributes: { "session.id": "live" } }, (root) => {
  call(57, 17, () => call(57, 17));
  call(92, 12);
  root.end();
  console.log(root.spanContext().traceId);
});
sdk.shutdown();
