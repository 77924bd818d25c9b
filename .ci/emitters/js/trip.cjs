// The "trip" scenario, as the apps use it.
const trip = JSON.parse(require("node:fs").readFileSync(process.env.SCENARIOS, "utf8")).trip;
const history = trip.history.map((content, n) => ({ role: n % 2 ? "assistant" : "user", content }));

module.exports = {
  ...trip,
  turns: [...history, { role: "user", content: trip.question }],
  declaration: { name: trip.tool, description: trip.tool_description },
  parameters: { type: "object", properties: { station: { type: "string" } }, required: ["station"] },
  findTrain: ({ station }) => trip.calls.find((call) => call.argument === station).result,
};
