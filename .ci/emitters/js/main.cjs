// Runs one app under one tracer: main.cjs TRACER APP.
const [tracer, app] = process.argv.slice(2);
require("./tracers.cjs")[tracer](require("./apps.cjs")[app]);
