// Each function sets up one tracing library as its own guide says, and runs an app inside one root span.
// An app takes the tool, and what the library wants it to use: `wrap` for its client, or `callbacks`.
const { trace } = require("@opentelemetry/api");
const { OTLPTraceExporter } = require("@opentelemetry/exporter-trace-otlp-http");
const { BatchSpanProcessor, NodeTracerProvider } = require("@opentelemetry/sdk-trace-node");
const { findTrain, question, session, user } = require("./trip.cjs");

function provider(processor = new BatchSpanProcessor(new OTLPTraceExporter())) {
  const made = new NodeTracerProvider({ spanProcessors: [processor] });
  made.register();
  return made;
}

function inPlainRoot(run) {
  const attributes = { "session.id": session, "user.id": user };
  return trace.getTracer("app").startActiveSpan("trip", { attributes }, (span) => run().finally(() => span.end()));
}

exports.plain = async (app) => {
  const traces = provider();
  await inPlainRoot(() => app(findTrain));
  await traces.shutdown();
};

exports.otel = async (app) => {
  const { BatchLogRecordProcessor, LoggerProvider } = require("@opentelemetry/sdk-logs");
  const { OTLPLogExporter } = require("@opentelemetry/exporter-logs-otlp-http");
  const { OpenAIInstrumentation } = require("@opentelemetry/instrumentation-openai");
  const logs = new LoggerProvider({ processors: [new BatchLogRecordProcessor({ exporter: new OTLPLogExporter() })] });
  new OpenAIInstrumentation({ captureMessageContent: true }).setLoggerProvider(logs);
  await exports.plain(app);
  await logs.shutdown();
};

exports.openinference = async (app) => {
  const traces = provider();
  if (app.name === "anthropic") {
    new (require("@arizeai/openinference-instrumentation-anthropic").AnthropicInstrumentation)();
  } else {
    new (require("@arizeai/openinference-instrumentation-openai").OpenAIInstrumentation)();
  }
  const { traceTool } = require("@arizeai/openinference-core");
  await inPlainRoot(() => app(traceTool(findTrain, { name: "find_train" })));
  await traces.shutdown();
};

exports.traceloop = async (app) => {
  const traceloop = require("@traceloop/node-server-sdk");
  const instrumentModules = app.name === "anthropic" ? { anthropic: require("@anthropic-ai/sdk") } : { openAI: require("openai").OpenAI };
  traceloop.initialize({ appName: "trip", exporter: new OTLPTraceExporter(), disableBatch: true, traceloopSyncEnabled: false, instrumentModules });
  const tool = (input) => traceloop.withTool({ name: "find_train" }, findTrain, input);
  const associationProperties = { session_id: session, user_id: user };
  await traceloop.withWorkflow({ name: "trip", associationProperties }, () => app(tool), question);
  await traceloop.forceFlush();
};

exports.langfuse = async (app) => {
  const { LangfuseSpanProcessor } = require("@langfuse/otel");
  const { observe, propagateAttributes } = require("@langfuse/tracing");
  const keys = { publicKey: "dummy", secretKey: "dummy", baseUrl: process.env.MOCK };
  const traces = provider(new LangfuseSpanProcessor({ ...keys, exporter: new OTLPTraceExporter() }));
  const tool = observe(findTrain, { name: "find_train", asType: "tool" });
  const withClient = () => app(tool, { wrap: require("@langfuse/openai").observeOpenAI });
  const withCallbacks = () => app(findTrain, { callbacks: [new (require("@langfuse/langchain").CallbackHandler)()] });
  const run = observe(app.name === "langchain" ? withCallbacks : withClient, { name: "trip" });
  await propagateAttributes({ sessionId: session, userId: user }, () => run(question));
  if (app.name === "langchain") await require("@langchain/core/callbacks/promises").awaitAllCallbacks();
  await traces.shutdown();
};

exports.langwatch = async (app) => {
  const traces = provider();
  const { LangWatchCallbackHandler } = require("langwatch/observability/instrumentation/langchain");
  await inPlainRoot(() => app(findTrain, { callbacks: [new LangWatchCallbackHandler()] }));
  await require("@langchain/core/callbacks/promises").awaitAllCallbacks();
  await traces.shutdown();
};

exports.openlit = async (app) => {
  const openlit = require("openlit").default;
  await openlit.init({ otlpEndpoint: process.env.OTEL_EXPORTER_OTLP_ENDPOINT, disableBatch: true, disableMetrics: true, pricingJson: {} });
  await inPlainRoot(() => app(findTrain));
};
