// The JSON that the Rust code in the folder above writes into a page. Times are in milliseconds.

interface TraceSummary {
  id: string;
  name?: string;
  question?: string;
  session?: string;
  user?: string;
  service?: string;
  tags?: string[];
  /** Since 1970. */
  start?: number;
  duration?: number;
  spans: number;
  model_calls: number;
  errors: number;
  input_tokens: number;
  output_tokens: number;
  total_tokens: number;
  unpriced_calls: number;
  cost?: number;
}

interface Trace {
  /** Depth first, so a parent comes before its children. */
  spans: Span[];
  /** What spans refer to by position: messages, tools, documents, findings and origins. */
  shared: unknown[];
}

type Pairs = [string, string][];

interface Span {
  id: string;
  /** A position in the trace's spans. */
  parent?: number;
  name?: string;
  kind: string;
  detail?: string;
  note?: string;
  /** Since the start of the trace. */
  start?: number;
  duration?: number;
  /** Only those that no other span counts, by the name of the fact. */
  tokens: Record<string, number | undefined>;
  cost?: number;
  is_unpriced?: boolean;
  error?: { message: string; stack?: string };
  feedback?: { name: string; verdict: string; explanation?: string }[];
  findings?: number[];
  facts: Fact[];
  convention?: string;
  span_kind: string;
  status: string;
  parent_id?: string;
  attributes: Pairs;
  attributes_left_out?: number;
  events?: SpanEvent[];
  events_left_out?: number;
  links?: SpanEvent[];
  origin: number;
}

/** It has one of the four kinds of value. */
interface Fact {
  name: string;
  source: string;
  text?: string;
  messages?: number[];
  tools?: number[];
  documents?: number[];
}

interface SpanEvent {
  name: string;
  time?: number;
  attributes: Pairs;
}

interface Message {
  role: string;
  name?: string;
  parts: Part[];
}

interface Part {
  kind: "text" | "reasoning" | "call" | "result" | "media" | "other";
  text?: string;
  id?: string;
  name?: string;
  failed?: boolean;
  /** A `data:` URL. */
  image?: string;
}

interface Tool {
  name: string;
  description?: string;
  parameters?: string;
}

interface FoundDocument {
  id?: string;
  content?: string;
  score?: number;
  metadata?: string;
}

interface Finding {
  rule: string;
  severity: string;
  message: string;
}

interface SpanOrigin {
  scope: string;
  resource: Pairs;
}

interface About {
  notes: string[];
  price_list_date: string;
}

/** The fields of `stats --format json`. */
interface Measures {
  traces: number;
  model_calls: number;
  embedding_calls: number;
  tool_calls: number;
  errors: number;
  input_tokens: number;
  output_tokens: number;
  total_tokens: number;
  cached_tokens: number;
  reasoning_tokens: number;
  cost: number | null;
  unpriced_calls: number;
  latency_p50_ms: number | null;
  latency_p95_ms: number | null;
  latency_p99_ms: number | null;
  first_token_p50_ms: number | null;
  first_token_p95_ms: number | null;
  first_token_p99_ms: number | null;
  tool_latency_p50_ms: number | null;
  tool_latency_p95_ms: number | null;
  trace_latency_p50_ms: number | null;
  trace_latency_p95_ms: number | null;
  self_time_ms: number;
}

/** It also has a member for each key. */
type Group = Measures & Record<string, unknown>;

interface Stats {
  by: string[];
  price_list_date: string;
  total: Measures;
  groups: Group[];
  groups_left_out: number;
  warnings: string[];
  period_seconds: number;
  /** `start` is in seconds since 1970. */
  periods: (Measures & { start: number })[];
}
