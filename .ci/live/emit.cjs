// Emits COUNT spans and one log record with the Node SDK, which sets itself up from OTEL_* variables.
const { trace } = require("@opentelemetry/api");
const { logs } = require("@opentelemetry/api-logs");
const { NodeSDK } = require("@opentelemetry/sdk-node");

const [name, count] = process.argv.slice(2);
const sdk = new NodeSDK({ autoDetectResources: false });
sdk.start();

const tracer = trace.getTracer("live");
tracer.startActiveSpan(`${name} 0`, (root) => {
  for (let index = 1; index < Number(count); index++) {
    const attributes = { index, text: "Grüße 🌦", ratio: 0.5, tags: ["a", "b"] };
    tracer.startSpan(`${name} ${index}`, { attributes }).end();
  }
  logs.getLogger("live").emit({ body: { said: name }, severityNumber: 13, severityText: "WARN" });
  root.end();
});
sdk.shutdown();
