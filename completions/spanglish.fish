# Print an optspec for argparse to handle cmd's options that are independent of any subcommand.
function __fish_spanglish_global_optspecs
    string join \n q/quiet j/jobs= h/help V/version
end

function __fish_spanglish_needs_command
    # Figure out if the current invocation already has a command.
    set -l cmd (commandline -opc)
    set -e cmd[1]
    argparse -s (__fish_spanglish_global_optspecs) -- $cmd 2>/dev/null
    or return
    if set -q argv[1]
        # Also print the command, so this can be used to figure out what it is.
        echo $argv[1]
        return 1
    end
    return 0
end

function __fish_spanglish_using_subcommand
    set -l cmd (__fish_spanglish_needs_command)
    test -z "$cmd"
    and return 1
    contains -- $cmd[1] $argv
end

complete -c spanglish -n "__fish_spanglish_needs_command" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c spanglish -n "__fish_spanglish_needs_command" -s q -l quiet -d 'Print nothing on standard error but errors'
complete -c spanglish -n "__fish_spanglish_needs_command" -s h -l help -d 'Print help'
complete -c spanglish -n "__fish_spanglish_needs_command" -s V -l version -d 'Print version'
complete -c spanglish -n "__fish_spanglish_needs_command" -f -a "detect" -d 'Tell each file\'s form, and the convention of its spans'
complete -c spanglish -n "__fish_spanglish_needs_command" -f -a "convert" -d 'Translate traces to MLflow\'s schema, the GenAI conventions or OpenInference'
complete -c spanglish -n "__fish_spanglish_needs_command" -f -a "init" -d 'Set up a lint gate that passes on these traces, and fails when they lose something'
complete -c spanglish -n "__fish_spanglish_needs_command" -f -a "lint" -d 'Check spans against what a backend or a convention requires'
complete -c spanglish -n "__fish_spanglish_needs_command" -f -a "diff" -d 'Compare what two or more dumps, or conventions, say of each kind of step'
complete -c spanglish -n "__fish_spanglish_needs_command" -f -a "show" -d 'Draw each trace as a tree, with its timing, models, tokens and errors'
complete -c spanglish -n "__fish_spanglish_needs_command" -f -a "stats" -d 'Add up calls, tokens, cost and latency, in total or by group'
complete -c spanglish -n "__fish_spanglish_needs_command" -f -a "explain" -d 'Describe a lint rule, an attribute, a fact or a convention'
complete -c spanglish -n "__fish_spanglish_needs_command" -f -a "record" -d 'Receive traces and logs by OTLP, and write them as JSON Lines'
complete -c spanglish -n "__fish_spanglish_needs_command" -f -a "send" -d 'Send traces to OTLP backends, converting them for each on the way'
complete -c spanglish -n "__fish_spanglish_needs_command" -f -a "relay" -d 'Take live OTLP traffic, and deliver whole traces to backends, converted for each'
complete -c spanglish -n "__fish_spanglish_needs_command" -f -a "pull" -d 'Read traces from MLflow, Phoenix or Langfuse, with their feedback and tags'
complete -c spanglish -n "__fish_spanglish_needs_command" -f -a "generate" -d 'Write shell completions, man pages and the reference docs'
complete -c spanglish -n "__fish_spanglish_needs_command" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c spanglish -n "__fish_spanglish_using_subcommand detect" -l format -d 'How to print the result' -r -f -a "table\t''
json\t''"
complete -c spanglish -n "__fish_spanglish_using_subcommand detect" -l mapping -d 'Also read the convention that this TOML file describes; may be repeated' -r -F
complete -c spanglish -n "__fish_spanglish_using_subcommand detect" -l config -d 'Read settings from this file [default: the nearest spanglish.toml, or pyproject.toml with [tool.spanglish], from here upward]' -r -F
complete -c spanglish -n "__fish_spanglish_using_subcommand detect" -l time-zone -d 'The zone of times that have none, such as Europe/Oslo, +02:00 or local [default: UTC]' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand detect" -l max-depth -d 'Refuse values that nest deeper than this' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand detect" -l max-span-bytes -d 'Refuse a span that is larger than this' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand detect" -l max-expansion -d 'Refuse a compressed file that grows by more than this factor' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand detect" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand detect" -l suggest-mapping -d 'Print a mapping file to start from, for the spans and keys that no convention reads'
complete -c spanglish -n "__fish_spanglish_using_subcommand detect" -l no-config -d 'Read no config file'
complete -c spanglish -n "__fish_spanglish_using_subcommand detect" -l skip-invalid -d 'Skip cut-off and corrupt records, and name each one, instead of stopping'
complete -c spanglish -n "__fish_spanglish_using_subcommand detect" -s q -l quiet -d 'Print nothing on standard error but errors'
complete -c spanglish -n "__fish_spanglish_using_subcommand detect" -s h -l help -d 'Print help'
complete -c spanglish -n "__fish_spanglish_using_subcommand convert" -l to -d 'What to translate to; several may be given, with commas between them' -r -f -a "genai\t'The OpenTelemetry GenAI conventions, v1.41.1'
databricks\t'The GenAI attributes that managed MLflow on Databricks reads'
mlflow\t'MLflow\'s own span attributes'
openinference\t'OpenInference, which Phoenix reads'
langfuse\t'The attributes that Langfuse\'s own SDKs write'"
complete -c spanglish -n "__fish_spanglish_using_subcommand convert" -s o -l output -d 'Write to this file: .jsonl, .json or .pb, then .gz or .zst [default: standard output]' -r -F
complete -c spanglish -n "__fish_spanglish_using_subcommand convert" -l format -d 'The output\'s format, whatever its name [default: jsonl]' -r -f -a "jsonl\t'OTLP JSON Lines, one trace a line'
json\t'One OTLP/JSON document'
proto\t'One OTLP protobuf message'
mlflow-trace\t'MLflow Trace JSON, one trace a line'"
complete -c spanglish -n "__fish_spanglish_using_subcommand convert" -l mlflow-schema -d 'The version of MLflow Trace JSON to write [default: 3]' -r -f -a "2\t'MLflow 2'
3\t'MLflow 3'"
complete -c spanglish -n "__fish_spanglish_using_subcommand convert" -l orphans -d 'What to do with a trace that has no root [default: keep]' -r -f -a "keep\t'Leave it without a root'
promote\t'Make its earliest top span the root'
adopt\t'As promote, but put several top spans under one new root'"
complete -c spanglish -n "__fish_spanglish_using_subcommand convert" -l drop -d 'Remove the attributes whose keys match, with `*` and `?`; may be repeated' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand convert" -l prices -d 'Take prices from this file before the built-in list; implies --price, and may be repeated' -r -F
complete -c spanglish -n "__fish_spanglish_using_subcommand convert" -l filter -d 'Keep only the traces that match, such as "span.attributes.gen_ai.usage.input_tokens > 1000"' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand convert" -l report -d 'Write what was derived, removed and not translated to this file, as JSON' -r -F
complete -c spanglish -n "__fish_spanglish_using_subcommand convert" -l keep -d 'When stripping, take the keys that match for harmless; may be repeated' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand convert" -l redact-pattern -d 'Replace what this regular expression matches; implies --redact, and may be repeated' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand convert" -l max-value-bytes -d 'Shorten each value that is larger than this, keeping JSON valid' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand convert" -l mapping -d 'Also read the convention that this TOML file describes; may be repeated' -r -F
complete -c spanglish -n "__fish_spanglish_using_subcommand convert" -l config -d 'Read settings from this file [default: the nearest spanglish.toml, or pyproject.toml with [tool.spanglish], from here upward]' -r -F
complete -c spanglish -n "__fish_spanglish_using_subcommand convert" -l time-zone -d 'The zone of times that have none, such as Europe/Oslo, +02:00 or local [default: UTC]' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand convert" -l max-depth -d 'Refuse values that nest deeper than this' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand convert" -l max-span-bytes -d 'Refuse a span that is larger than this' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand convert" -l max-expansion -d 'Refuse a compressed file that grows by more than this factor' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand convert" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand convert" -l keep-names -d 'Leave span names as they are'
complete -c spanglish -n "__fish_spanglish_using_subcommand convert" -l no-lift -d 'Do not give the root the trace\'s input, output, session and user'
complete -c spanglish -n "__fish_spanglish_using_subcommand convert" -l only-genai -d 'Drop HTTP and database spans and reattach their children; drop traces with no GenAI span'
complete -c spanglish -n "__fish_spanglish_using_subcommand convert" -l drop-source -d 'Remove the source attributes that were translated in full'
complete -c spanglish -n "__fish_spanglish_using_subcommand convert" -l no-feedback -d 'Leave out scores, labels and expectations, and make no call of a backend\'s own API'
complete -c spanglish -n "__fish_spanglish_using_subcommand convert" -l price -d 'Give each call that states no cost its list price'
complete -c spanglish -n "__fish_spanglish_using_subcommand convert" -l strict -d 'Exit 1 if anything was left untranslated or unpriced, or if stripping left free text'
complete -c spanglish -n "__fish_spanglish_using_subcommand convert" -l strip-content -d 'Remove prompts, answers, tool payloads, documents and credentials, and name the keys that still hold free text'
complete -c spanglish -n "__fish_spanglish_using_subcommand convert" -l strip-unknown -d 'As --strip-content, and also remove every key that is not known to hold no content'
complete -c spanglish -n "__fish_spanglish_using_subcommand convert" -l redact -d 'Replace API keys, passwords, email and IP addresses, and phone, card and account numbers with placeholders'
complete -c spanglish -n "__fish_spanglish_using_subcommand convert" -l pseudonymize -d 'Replace user and session ids with a hash, keyed by SPANGLISH_PSEUDONYM_KEY'
complete -c spanglish -n "__fish_spanglish_using_subcommand convert" -l no-config -d 'Read no config file'
complete -c spanglish -n "__fish_spanglish_using_subcommand convert" -l skip-invalid -d 'Skip cut-off and corrupt records, and name each one, instead of stopping'
complete -c spanglish -n "__fish_spanglish_using_subcommand convert" -s q -l quiet -d 'Print nothing on standard error but errors'
complete -c spanglish -n "__fish_spanglish_using_subcommand convert" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c spanglish -n "__fish_spanglish_using_subcommand init" -l profile -d 'The requirements to check [default: the profile that the spans are written for]' -r -f -a "genai\t'The OpenTelemetry GenAI conventions, v1.41.1'
mlflow\t'What open-source MLflow needs, after its own translation'
databricks\t'What MLflow on Databricks needs'
openinference\t'What Phoenix needs (alias: phoenix)'
agent\t'An invoke_agent root that GenAI tools, MLflow and Phoenix can all read'"
complete -c spanglish -n "__fish_spanglish_using_subcommand init" -l mapping -d 'Also read the convention that this TOML file describes; may be repeated' -r -F
complete -c spanglish -n "__fish_spanglish_using_subcommand init" -l config -d 'Read settings from this file [default: the nearest spanglish.toml, or pyproject.toml with [tool.spanglish], from here upward]' -r -F
complete -c spanglish -n "__fish_spanglish_using_subcommand init" -l time-zone -d 'The zone of times that have none, such as Europe/Oslo, +02:00 or local [default: UTC]' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand init" -l max-depth -d 'Refuse values that nest deeper than this' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand init" -l max-span-bytes -d 'Refuse a span that is larger than this' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand init" -l max-expansion -d 'Refuse a compressed file that grows by more than this factor' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand init" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand init" -l converted -d 'Have lint judge the spans as they would be after `convert`'
complete -c spanglish -n "__fish_spanglish_using_subcommand init" -l force -d 'Replace the config and the baseline that are there'
complete -c spanglish -n "__fish_spanglish_using_subcommand init" -l no-config -d 'Read no config file'
complete -c spanglish -n "__fish_spanglish_using_subcommand init" -l skip-invalid -d 'Skip cut-off and corrupt records, and name each one, instead of stopping'
complete -c spanglish -n "__fish_spanglish_using_subcommand init" -s q -l quiet -d 'Print nothing on standard error but errors'
complete -c spanglish -n "__fish_spanglish_using_subcommand init" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c spanglish -n "__fish_spanglish_using_subcommand lint" -l profile -d 'The requirements to check [default: genai,mlflow]' -r -f -a "genai\t'The OpenTelemetry GenAI conventions, v1.41.1'
mlflow\t'What open-source MLflow needs, after its own translation'
databricks\t'What MLflow on Databricks needs'
openinference\t'What Phoenix needs (alias: phoenix)'
agent\t'An invoke_agent root that GenAI tools, MLflow and Phoenix can all read'"
complete -c spanglish -n "__fish_spanglish_using_subcommand lint" -l format -d 'How to write the report' -r -f -a "human\t'Diagnostics with repeats grouped, then a summary table'
json\t'Every finding, and a summary'
sarif\t'SARIF 2.1.0, for code scanning'
junit\t'JUnit XML, for a CI system\'s test report'
github\t'Annotations for GitHub Actions'
markdown\t'A summary for a CI job or a pull request'"
complete -c spanglish -n "__fish_spanglish_using_subcommand lint" -s o -l output -d 'Write the report to this file [default: standard output]' -r -F
complete -c spanglish -n "__fish_spanglish_using_subcommand lint" -l select -d 'Run only these rules; `all` includes those that are off by default' -r -f -a "missing-fact\t''
expectation\t''
placeholder-value\t''
other-convention\t''
span-name\t''
span-kind\t''
required-attribute\t''
recommended-attribute\t''
missing-error-type\t''
attribute-type\t''
unknown-value\t''
unknown-attribute\t''
deprecated-attribute\t''
message-schema\t''
message-part\t''
invalid-json\t''
retriever-documents\t''
root-input\t''
root-output\t''
root-agent\t''
root-usage\t''
session-propagation\t''
missing-usage\t''
usage-mismatch\t''
double-counted-usage\t''
ignored-attribute\t''
untranslated-attribute\t''
orphan-span\t''
duplicate-span\t''
span-time\t''
all\t''"
complete -c spanglish -n "__fish_spanglish_using_subcommand lint" -l ignore -d 'Do not run these rules' -r -f -a "missing-fact\t''
expectation\t''
placeholder-value\t''
other-convention\t''
span-name\t''
span-kind\t''
required-attribute\t''
recommended-attribute\t''
missing-error-type\t''
attribute-type\t''
unknown-value\t''
unknown-attribute\t''
deprecated-attribute\t''
message-schema\t''
message-part\t''
invalid-json\t''
retriever-documents\t''
root-input\t''
root-output\t''
root-agent\t''
root-usage\t''
session-propagation\t''
missing-usage\t''
usage-mismatch\t''
double-counted-usage\t''
ignored-attribute\t''
untranslated-attribute\t''
orphan-span\t''
duplicate-span\t''
span-time\t''
all\t''"
complete -c spanglish -n "__fish_spanglish_using_subcommand lint" -l fail-on -d 'The least severity that fails the run [default: error]' -r -f -a "error\t''
warning\t''
never\t''"
complete -c spanglish -n "__fish_spanglish_using_subcommand lint" -l max-warnings -d 'Fail if there are more warnings than this' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand lint" -l baseline -d 'Leave out the kinds of finding that this file lists' -r -F
complete -c spanglish -n "__fish_spanglish_using_subcommand lint" -l write-baseline -d 'Accept today\'s findings: write their kinds to this file, and pass' -r -F
complete -c spanglish -n "__fish_spanglish_using_subcommand lint" -l filter -d 'Keep only the traces that match, such as "span.attributes.gen_ai.usage.input_tokens > 1000"' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand lint" -l mapping -d 'Also read the convention that this TOML file describes; may be repeated' -r -F
complete -c spanglish -n "__fish_spanglish_using_subcommand lint" -l config -d 'Read settings from this file [default: the nearest spanglish.toml, or pyproject.toml with [tool.spanglish], from here upward]' -r -F
complete -c spanglish -n "__fish_spanglish_using_subcommand lint" -l time-zone -d 'The zone of times that have none, such as Europe/Oslo, +02:00 or local [default: UTC]' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand lint" -l max-depth -d 'Refuse values that nest deeper than this' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand lint" -l max-span-bytes -d 'Refuse a span that is larger than this' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand lint" -l max-expansion -d 'Refuse a compressed file that grows by more than this factor' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand lint" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand lint" -l converted -d 'Judge what the backend would get after `convert`, so that only gaps in the source are left'
complete -c spanglish -n "__fish_spanglish_using_subcommand lint" -l allow-empty -d 'Pass even if the input has no GenAI span'
complete -c spanglish -n "__fish_spanglish_using_subcommand lint" -l no-config -d 'Read no config file'
complete -c spanglish -n "__fish_spanglish_using_subcommand lint" -l skip-invalid -d 'Skip cut-off and corrupt records, and name each one, instead of stopping'
complete -c spanglish -n "__fish_spanglish_using_subcommand lint" -s q -l quiet -d 'Print nothing on standard error but errors'
complete -c spanglish -n "__fish_spanglish_using_subcommand lint" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c spanglish -n "__fish_spanglish_using_subcommand diff" -l conventions -d 'Compare these conventions\' mapping tables instead of dumps' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand diff" -l profile -d 'Compare only what this backend would show of the dumps as they are' -r -f -a "genai\t'The OpenTelemetry GenAI conventions, v1.41.1'
mlflow\t'What open-source MLflow needs, after its own translation'
databricks\t'What MLflow on Databricks needs'
openinference\t'What Phoenix needs (alias: phoenix)'
agent\t'An invoke_agent root that GenAI tools, MLflow and Phoenix can all read'"
complete -c spanglish -n "__fish_spanglish_using_subcommand diff" -l fail-on -d 'What makes the exit status 1 [default: difference; with --losses, loss]' -r -f -a "difference\t'Any difference'
loss\t'Only a fact, or a key of your own, that the first input has and a later one lacks'
never\t'Nothing'"
complete -c spanglish -n "__fish_spanglish_using_subcommand diff" -l format -d 'How to print the result' -r -f -a "table\t''
markdown\t''
json\t''"
complete -c spanglish -n "__fish_spanglish_using_subcommand diff" -l mapping -d 'Also read the convention that this TOML file describes; may be repeated' -r -F
complete -c spanglish -n "__fish_spanglish_using_subcommand diff" -l config -d 'Read settings from this file [default: the nearest spanglish.toml, or pyproject.toml with [tool.spanglish], from here upward]' -r -F
complete -c spanglish -n "__fish_spanglish_using_subcommand diff" -l time-zone -d 'The zone of times that have none, such as Europe/Oslo, +02:00 or local [default: UTC]' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand diff" -l max-depth -d 'Refuse values that nest deeper than this' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand diff" -l max-span-bytes -d 'Refuse a span that is larger than this' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand diff" -l max-expansion -d 'Refuse a compressed file that grows by more than this factor' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand diff" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand diff" -l values -d 'Also pair the traces and steps of two runs, and show the values that differ'
complete -c spanglish -n "__fish_spanglish_using_subcommand diff" -l losses -d 'Show only what a later input has lost'
complete -c spanglish -n "__fish_spanglish_using_subcommand diff" -l all -d 'Print long lists in full'
complete -c spanglish -n "__fish_spanglish_using_subcommand diff" -l no-config -d 'Read no config file'
complete -c spanglish -n "__fish_spanglish_using_subcommand diff" -l skip-invalid -d 'Skip cut-off and corrupt records, and name each one, instead of stopping'
complete -c spanglish -n "__fish_spanglish_using_subcommand diff" -s q -l quiet -d 'Print nothing on standard error but errors'
complete -c spanglish -n "__fish_spanglish_using_subcommand diff" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c spanglish -n "__fish_spanglish_using_subcommand show" -l trace -d 'Only the trace with this id, of which the start will do; may be repeated' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand show" -l session -d 'Only the traces of this session' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand show" -l limit -d 'Draw at most this many traces, and count the rest [default: 10, or 1000 in a page]' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand show" -l format -d 'How to write the result [default: html if the name of OUT says so, or else text]' -r -f -a "text\t''
html\t'One page with a searchable list, waterfalls and conversations'"
complete -c spanglish -n "__fish_spanglish_using_subcommand show" -s o -l output -d 'Write to this file [default: standard output]' -r -F
complete -c spanglish -n "__fish_spanglish_using_subcommand show" -l prices -d 'For a page, take prices from this file before the built-in list; may be repeated' -r -F
complete -c spanglish -n "__fish_spanglish_using_subcommand show" -l filter -d 'Keep only the traces that match, such as "span.attributes.gen_ai.usage.input_tokens > 1000"' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand show" -l mapping -d 'Also read the convention that this TOML file describes; may be repeated' -r -F
complete -c spanglish -n "__fish_spanglish_using_subcommand show" -l config -d 'Read settings from this file [default: the nearest spanglish.toml, or pyproject.toml with [tool.spanglish], from here upward]' -r -F
complete -c spanglish -n "__fish_spanglish_using_subcommand show" -l time-zone -d 'The zone of times that have none, such as Europe/Oslo, +02:00 or local [default: UTC]' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand show" -l max-depth -d 'Refuse values that nest deeper than this' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand show" -l max-span-bytes -d 'Refuse a span that is larger than this' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand show" -l max-expansion -d 'Refuse a compressed file that grows by more than this factor' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand show" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand show" -l messages -d 'Also print the conversation, with its tool calls'
complete -c spanglish -n "__fish_spanglish_using_subcommand show" -l errors -d 'Only the traces in which a span failed'
complete -c spanglish -n "__fish_spanglish_using_subcommand show" -l all -d 'Draw every trace'
complete -c spanglish -n "__fish_spanglish_using_subcommand show" -l no-config -d 'Read no config file'
complete -c spanglish -n "__fish_spanglish_using_subcommand show" -l skip-invalid -d 'Skip cut-off and corrupt records, and name each one, instead of stopping'
complete -c spanglish -n "__fish_spanglish_using_subcommand show" -s q -l quiet -d 'Print nothing on standard error but errors'
complete -c spanglish -n "__fish_spanglish_using_subcommand show" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c spanglish -n "__fish_spanglish_using_subcommand stats" -l by -d 'Give a row for each model, provider, operation, tool, agent, service, session, user, convention, hour, day, trace or call, or for each value of an attribute; several may be given, with commas between them' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand stats" -l sort -d 'Put the rows with the most of this first: cost, calls, tokens, errors, latency, time or any field of the JSON; or order them by one of the keys [default: cost, or the order of time]' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand stats" -l top -d 'List only the first rows; the total still has them all' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand stats" -l format -d 'How to write the result [default: as the name of OUT says, or else table]' -r -f -a "table\t''
json\t''
csv\t''
html\t'One page with charts, by model unless --by says otherwise'"
complete -c spanglish -n "__fish_spanglish_using_subcommand stats" -s o -l output -d 'Write to this file [default: standard output]' -r -F
complete -c spanglish -n "__fish_spanglish_using_subcommand stats" -l prices -d 'Take prices from this file before the built-in list; may be repeated' -r -F
complete -c spanglish -n "__fish_spanglish_using_subcommand stats" -l filter -d 'Keep only the traces that match, such as "span.attributes.gen_ai.usage.input_tokens > 1000"' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand stats" -l mapping -d 'Also read the convention that this TOML file describes; may be repeated' -r -F
complete -c spanglish -n "__fish_spanglish_using_subcommand stats" -l config -d 'Read settings from this file [default: the nearest spanglish.toml, or pyproject.toml with [tool.spanglish], from here upward]' -r -F
complete -c spanglish -n "__fish_spanglish_using_subcommand stats" -l time-zone -d 'The zone of times that have none, such as Europe/Oslo, +02:00 or local [default: UTC]' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand stats" -l max-depth -d 'Refuse values that nest deeper than this' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand stats" -l max-span-bytes -d 'Refuse a span that is larger than this' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand stats" -l max-expansion -d 'Refuse a compressed file that grows by more than this factor' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand stats" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand stats" -l strict -d 'Exit 1 if there is a warning, such as for a call with no price or a span that was not read'
complete -c spanglish -n "__fish_spanglish_using_subcommand stats" -l no-config -d 'Read no config file'
complete -c spanglish -n "__fish_spanglish_using_subcommand stats" -l skip-invalid -d 'Skip cut-off and corrupt records, and name each one, instead of stopping'
complete -c spanglish -n "__fish_spanglish_using_subcommand stats" -s q -l quiet -d 'Print nothing on standard error but errors'
complete -c spanglish -n "__fish_spanglish_using_subcommand stats" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c spanglish -n "__fish_spanglish_using_subcommand explain" -l mapping -d 'Also read the convention that this TOML file describes; may be repeated' -r -F
complete -c spanglish -n "__fish_spanglish_using_subcommand explain" -l config -d 'Read settings from this file [default: the nearest spanglish.toml, or pyproject.toml with [tool.spanglish], from here upward]' -r -F
complete -c spanglish -n "__fish_spanglish_using_subcommand explain" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand explain" -l no-config -d 'Read no config file'
complete -c spanglish -n "__fish_spanglish_using_subcommand explain" -s q -l quiet -d 'Print nothing on standard error but errors'
complete -c spanglish -n "__fish_spanglish_using_subcommand explain" -s h -l help -d 'Print help'
complete -c spanglish -n "__fish_spanglish_using_subcommand record" -s o -l output -d 'The file to write [default: standard output]' -r -F
complete -c spanglish -n "__fish_spanglish_using_subcommand record" -l listen -d 'Listen on HOST:PORT, or on a loopback PORT; may be repeated [default: 127.0.0.1:4318 and 127.0.0.1:4317, or a free port with a command]' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand record" -l linger -d 'After the command has ended, wait until no request has come for this long' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand record" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand record" -l append -d 'Add to an earlier recording'
complete -c spanglish -n "__fish_spanglish_using_subcommand record" -l force -d 'Replace an earlier recording'
complete -c spanglish -n "__fish_spanglish_using_subcommand record" -s q -l quiet -d 'Print nothing on standard error but errors'
complete -c spanglish -n "__fish_spanglish_using_subcommand record" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -l retries -d 'How often to send a request again before giving up on its endpoint' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -l endpoint -d 'Where to send; may be repeated. With a TARGET, such as mlflow or phoenix, spans are converted first. A URL with no path gets the backend\'s own; grpc:// and grpcs:// mean gRPC' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -s H -l header -d 'A header for the --endpoint before it; may be repeated' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -l to -d 'The schemas to convert to, for each endpoint that names no target of its own' -r -f -a "genai\t'The OpenTelemetry GenAI conventions, v1.41.1'
databricks\t'The GenAI attributes that managed MLflow on Databricks reads'
mlflow\t'MLflow\'s own span attributes'
openinference\t'OpenInference, which Phoenix reads'
langfuse\t'The attributes that Langfuse\'s own SDKs write'"
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -l experiment-id -d 'The MLflow experiment that gets the traces [default: MLFLOW_EXPERIMENT_ID]' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -l project -d 'The Phoenix project that gets the traces [default: PHOENIX_PROJECT_NAME]' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -l table -d 'The Unity Catalog table that gets the spans on Databricks' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -l protocol -d 'How to send to http:// and https:// URLs [default: http/protobuf]' -r -f -a "http/protobuf\t''
http/json\t''
grpc\t''"
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -l compression -d 'How to compress requests [default: none]' -r -f -a "none\t''
gzip\t''"
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -l timeout -d 'How long each attempt at a request may take [default: 30]' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -l max-batch-bytes -d 'The most that a request may hold before compression; a larger span goes alone' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -l orphans -d 'What to do with a trace that has no root [default: keep]' -r -f -a "keep\t'Leave it without a root'
promote\t'Make its earliest top span the root'
adopt\t'As promote, but put several top spans under one new root'"
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -l drop -d 'Remove the attributes whose keys match, with `*` and `?`; may be repeated' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -l prices -d 'Take prices from this file before the built-in list; implies --price, and may be repeated' -r -F
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -l filter -d 'Keep only the traces that match, such as "span.attributes.gen_ai.usage.input_tokens > 1000"' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -l report -d 'Write what was derived, removed and not translated to this file, as JSON' -r -F
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -l keep -d 'When stripping, take the keys that match for harmless; may be repeated' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -l redact-pattern -d 'Replace what this regular expression matches; implies --redact, and may be repeated' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -l max-value-bytes -d 'Shorten each value that is larger than this, keeping JSON valid' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -l mapping -d 'Also read the convention that this TOML file describes; may be repeated' -r -F
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -l config -d 'Read settings from this file [default: the nearest spanglish.toml, or pyproject.toml with [tool.spanglish], from here upward]' -r -F
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -l time-zone -d 'The zone of times that have none, such as Europe/Oslo, +02:00 or local [default: UTC]' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -l max-depth -d 'Refuse values that nest deeper than this' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -l max-span-bytes -d 'Refuse a span that is larger than this' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -l max-expansion -d 'Refuse a compressed file that grows by more than this factor' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -l fresh-ids -d 'Give every trace and span a new id, so that a backend which has them already takes them as new'
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -l resume -d 'Send only what an interrupted run with these files and endpoints did not deliver'
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -l dry-run -d 'Read, convert and count, but send nothing'
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -l keep-names -d 'Leave span names as they are'
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -l no-lift -d 'Do not give the root the trace\'s input, output, session and user'
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -l only-genai -d 'Drop HTTP and database spans and reattach their children; drop traces with no GenAI span'
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -l drop-source -d 'Remove the source attributes that were translated in full'
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -l no-feedback -d 'Leave out scores, labels and expectations, and make no call of a backend\'s own API'
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -l price -d 'Give each call that states no cost its list price'
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -l strict -d 'Exit 1 if anything was left untranslated or unpriced, or if stripping left free text'
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -l strip-content -d 'Remove prompts, answers, tool payloads, documents and credentials, and name the keys that still hold free text'
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -l strip-unknown -d 'As --strip-content, and also remove every key that is not known to hold no content'
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -l redact -d 'Replace API keys, passwords, email and IP addresses, and phone, card and account numbers with placeholders'
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -l pseudonymize -d 'Replace user and session ids with a hash, keyed by SPANGLISH_PSEUDONYM_KEY'
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -l no-config -d 'Read no config file'
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -l skip-invalid -d 'Skip cut-off and corrupt records, and name each one, instead of stopping'
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -s q -l quiet -d 'Print nothing on standard error but errors'
complete -c spanglish -n "__fish_spanglish_using_subcommand send" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l state -d 'Keep spans in this folder until they are delivered [default: spanglish/relay in XDG_STATE_HOME, LOCALAPPDATA or ~/.local/state]' -r -F
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l wait -d 'Send a trace once its root has come and no span has followed for so long' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l max-wait -d 'Send a trace so long after its first span, even if it has no root' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l remember -d 'Keep a trace for so long after it was sent, to convert its late spans with it' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l max-memory -d 'The memory for requests, for the index of stored traces and for conversion' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l max-disk -d 'The most that the --state folder may hold' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l drain-timeout -d 'How long to go on delivering after a signal; the rest waits for the next start' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l retries -d 'How often to send a trace again after an error such as 500, before it counts as refused' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l mapping -d 'Also read the convention that this TOML file describes; may be repeated' -r -F
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l config -d 'Read settings from this file [default: the nearest spanglish.toml, or pyproject.toml with [tool.spanglish], from here upward]' -r -F
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l listen -d 'Where to take HTTP and gRPC; may be repeated [default: 127.0.0.1:4318 and 127.0.0.1:4317]' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l token -d 'Refuse requests without `Authorization: Bearer TOKEN`. Prefer the variable: other users can see a flag' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l tls-cert -d 'Speak TLS, with the certificate chain in this PEM file' -r -F
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l tls-key -d 'The PEM file of the certificate\'s private key' -r -F
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l client-timeout -d 'Cut off a body that takes longer than this, and a connection that is idle for so long' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l max-request-bytes -d 'Refuse a request that is larger, compressed or not [default: an eighth of --max-memory]' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l max-connections -d 'Let further clients of a port wait' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l endpoint -d 'Where to send; may be repeated. With a TARGET, such as mlflow or phoenix, spans are converted first. A URL with no path gets the backend\'s own; grpc:// and grpcs:// mean gRPC' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -s H -l header -d 'A header for the --endpoint before it; may be repeated' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l to -d 'The schemas to convert to, for each endpoint that names no target of its own' -r -f -a "genai\t'The OpenTelemetry GenAI conventions, v1.41.1'
databricks\t'The GenAI attributes that managed MLflow on Databricks reads'
mlflow\t'MLflow\'s own span attributes'
openinference\t'OpenInference, which Phoenix reads'
langfuse\t'The attributes that Langfuse\'s own SDKs write'"
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l experiment-id -d 'The MLflow experiment that gets the traces [default: MLFLOW_EXPERIMENT_ID]' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l project -d 'The Phoenix project that gets the traces [default: PHOENIX_PROJECT_NAME]' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l table -d 'The Unity Catalog table that gets the spans on Databricks' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l protocol -d 'How to send to http:// and https:// URLs [default: http/protobuf]' -r -f -a "http/protobuf\t''
http/json\t''
grpc\t''"
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l compression -d 'How to compress requests [default: none]' -r -f -a "none\t''
gzip\t''"
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l timeout -d 'How long each attempt at a request may take [default: 30]' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l max-batch-bytes -d 'The most that a request may hold before compression; a larger span goes alone' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l orphans -d 'What to do with a trace that has no root [default: keep]' -r -f -a "keep\t'Leave it without a root'
promote\t'Make its earliest top span the root'
adopt\t'As promote, but put several top spans under one new root'"
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l drop -d 'Remove the attributes whose keys match, with `*` and `?`; may be repeated' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l prices -d 'Take prices from this file before the built-in list; implies --price, and may be repeated' -r -F
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l filter -d 'Keep only the traces that match, such as "span.attributes.gen_ai.usage.input_tokens > 1000"' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l report -d 'Write what was derived, removed and not translated to this file, as JSON' -r -F
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l keep -d 'When stripping, take the keys that match for harmless; may be repeated' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l redact-pattern -d 'Replace what this regular expression matches; implies --redact, and may be repeated' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l max-value-bytes -d 'Shorten each value that is larger than this, keeping JSON valid' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l discard-old-queues -d 'Drop the spans that are queued for an endpoint which is no longer given'
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l no-config -d 'Read no config file'
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l allow-unauthenticated -d 'Listen beyond loopback without a token'
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l keep-names -d 'Leave span names as they are'
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l no-lift -d 'Do not give the root the trace\'s input, output, session and user'
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l only-genai -d 'Drop HTTP and database spans and reattach their children; drop traces with no GenAI span'
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l drop-source -d 'Remove the source attributes that were translated in full'
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l no-feedback -d 'Leave out scores, labels and expectations, and make no call of a backend\'s own API'
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l price -d 'Give each call that states no cost its list price'
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l strict -d 'Exit 1 if anything was left untranslated or unpriced, or if stripping left free text'
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l strip-content -d 'Remove prompts, answers, tool payloads, documents and credentials, and name the keys that still hold free text'
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l strip-unknown -d 'As --strip-content, and also remove every key that is not known to hold no content'
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l redact -d 'Replace API keys, passwords, email and IP addresses, and phone, card and account numbers with placeholders'
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -l pseudonymize -d 'Replace user and session ids with a hash, keyed by SPANGLISH_PSEUDONYM_KEY'
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -s q -l quiet -d 'Print nothing on standard error but errors'
complete -c spanglish -n "__fish_spanglish_using_subcommand relay" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c spanglish -n "__fish_spanglish_using_subcommand pull" -l experiment-id -d 'The MLflow experiment to read [default: MLFLOW_EXPERIMENT_ID]' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand pull" -l project -d 'The Phoenix project to read [default: PHOENIX_PROJECT_NAME, or else `default`]' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand pull" -s H -l header -d 'A header for every request; may be repeated' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand pull" -l timeout -d 'How long each attempt at a request may take [default: 30]' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand pull" -s o -l output -d 'Write to this file: .jsonl, .json or .pb, then .gz or .zst [default: standard output]' -r -F
complete -c spanglish -n "__fish_spanglish_using_subcommand pull" -l since -d 'Only traces that started at this time or later: 2026-03-01, 2026-03-01T12:00+01:00, or an age such as 12h or 7d. A time with no zone is UTC' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand pull" -l until -d 'Only traces that started before this time' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand pull" -l limit -d 'Only the newest N traces' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand pull" -l retries -d 'How often to make a request again before giving up' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand pull" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand pull" -l resume -d 'Go on with the pull to this file that was interrupted'
complete -c spanglish -n "__fish_spanglish_using_subcommand pull" -s q -l quiet -d 'Print nothing on standard error but errors'
complete -c spanglish -n "__fish_spanglish_using_subcommand pull" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c spanglish -n "__fish_spanglish_using_subcommand generate" -s o -l output -d 'Write into completions/, man/ and docs/ of this folder [default: standard output]' -r -F
complete -c spanglish -n "__fish_spanglish_using_subcommand generate" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c spanglish -n "__fish_spanglish_using_subcommand generate" -s q -l quiet -d 'Print nothing on standard error but errors'
complete -c spanglish -n "__fish_spanglish_using_subcommand generate" -s h -l help -d 'Print help'
complete -c spanglish -n "__fish_spanglish_using_subcommand help; and not __fish_seen_subcommand_from detect convert init lint diff show stats explain record send relay pull generate help" -f -a "detect" -d 'Tell each file\'s form, and the convention of its spans'
complete -c spanglish -n "__fish_spanglish_using_subcommand help; and not __fish_seen_subcommand_from detect convert init lint diff show stats explain record send relay pull generate help" -f -a "convert" -d 'Translate traces to MLflow\'s schema, the GenAI conventions or OpenInference'
complete -c spanglish -n "__fish_spanglish_using_subcommand help; and not __fish_seen_subcommand_from detect convert init lint diff show stats explain record send relay pull generate help" -f -a "init" -d 'Set up a lint gate that passes on these traces, and fails when they lose something'
complete -c spanglish -n "__fish_spanglish_using_subcommand help; and not __fish_seen_subcommand_from detect convert init lint diff show stats explain record send relay pull generate help" -f -a "lint" -d 'Check spans against what a backend or a convention requires'
complete -c spanglish -n "__fish_spanglish_using_subcommand help; and not __fish_seen_subcommand_from detect convert init lint diff show stats explain record send relay pull generate help" -f -a "diff" -d 'Compare what two or more dumps, or conventions, say of each kind of step'
complete -c spanglish -n "__fish_spanglish_using_subcommand help; and not __fish_seen_subcommand_from detect convert init lint diff show stats explain record send relay pull generate help" -f -a "show" -d 'Draw each trace as a tree, with its timing, models, tokens and errors'
complete -c spanglish -n "__fish_spanglish_using_subcommand help; and not __fish_seen_subcommand_from detect convert init lint diff show stats explain record send relay pull generate help" -f -a "stats" -d 'Add up calls, tokens, cost and latency, in total or by group'
complete -c spanglish -n "__fish_spanglish_using_subcommand help; and not __fish_seen_subcommand_from detect convert init lint diff show stats explain record send relay pull generate help" -f -a "explain" -d 'Describe a lint rule, an attribute, a fact or a convention'
complete -c spanglish -n "__fish_spanglish_using_subcommand help; and not __fish_seen_subcommand_from detect convert init lint diff show stats explain record send relay pull generate help" -f -a "record" -d 'Receive traces and logs by OTLP, and write them as JSON Lines'
complete -c spanglish -n "__fish_spanglish_using_subcommand help; and not __fish_seen_subcommand_from detect convert init lint diff show stats explain record send relay pull generate help" -f -a "send" -d 'Send traces to OTLP backends, converting them for each on the way'
complete -c spanglish -n "__fish_spanglish_using_subcommand help; and not __fish_seen_subcommand_from detect convert init lint diff show stats explain record send relay pull generate help" -f -a "relay" -d 'Take live OTLP traffic, and deliver whole traces to backends, converted for each'
complete -c spanglish -n "__fish_spanglish_using_subcommand help; and not __fish_seen_subcommand_from detect convert init lint diff show stats explain record send relay pull generate help" -f -a "pull" -d 'Read traces from MLflow, Phoenix or Langfuse, with their feedback and tags'
complete -c spanglish -n "__fish_spanglish_using_subcommand help; and not __fish_seen_subcommand_from detect convert init lint diff show stats explain record send relay pull generate help" -f -a "generate" -d 'Write shell completions, man pages and the reference docs'
complete -c spanglish -n "__fish_spanglish_using_subcommand help; and not __fish_seen_subcommand_from detect convert init lint diff show stats explain record send relay pull generate help" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
