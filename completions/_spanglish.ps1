
using namespace System.Management.Automation
using namespace System.Management.Automation.Language

Register-ArgumentCompleter -Native -CommandName 'spanglish' -ScriptBlock {
    param($wordToComplete, $commandAst, $cursorPosition)

    $commandElements = $commandAst.CommandElements
    $command = @(
        'spanglish'
        for ($i = 1; $i -lt $commandElements.Count; $i++) {
            $element = $commandElements[$i]
            if ($element -isnot [StringConstantExpressionAst] -or
                $element.StringConstantType -ne [StringConstantType]::BareWord -or
                $element.Value.StartsWith('-') -or
                $element.Value -eq $wordToComplete) {
                break
        }
        $element.Value
    }) -join ';'

    $completions = @(switch ($command) {
        'spanglish' {
            [CompletionResult]::new('-j', '-j', [CompletionResultType]::ParameterName, 'Threads to use [default: one for each core]')
            [CompletionResult]::new('--jobs', '--jobs', [CompletionResultType]::ParameterName, 'Threads to use [default: one for each core]')
            [CompletionResult]::new('-q', '-q', [CompletionResultType]::ParameterName, 'Print nothing on standard error but errors')
            [CompletionResult]::new('--quiet', '--quiet', [CompletionResultType]::ParameterName, 'Print nothing on standard error but errors')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('-V', '-V ', [CompletionResultType]::ParameterName, 'Print version')
            [CompletionResult]::new('--version', '--version', [CompletionResultType]::ParameterName, 'Print version')
            [CompletionResult]::new('detect', 'detect', [CompletionResultType]::ParameterValue, 'Tell each file''s form, and the convention of its spans')
            [CompletionResult]::new('convert', 'convert', [CompletionResultType]::ParameterValue, 'Translate traces to MLflow''s schema, the GenAI conventions or OpenInference')
            [CompletionResult]::new('init', 'init', [CompletionResultType]::ParameterValue, 'Set up a lint gate that passes on these traces, and fails when they lose something')
            [CompletionResult]::new('lint', 'lint', [CompletionResultType]::ParameterValue, 'Check spans against what a backend or a convention requires')
            [CompletionResult]::new('diff', 'diff', [CompletionResultType]::ParameterValue, 'Compare what two or more dumps, or conventions, say of each kind of step')
            [CompletionResult]::new('show', 'show', [CompletionResultType]::ParameterValue, 'Draw each trace as a tree, with its timing, models, tokens and errors')
            [CompletionResult]::new('stats', 'stats', [CompletionResultType]::ParameterValue, 'Add up calls, tokens, cost and latency, in total or by group')
            [CompletionResult]::new('explain', 'explain', [CompletionResultType]::ParameterValue, 'Describe a lint rule, an attribute, a fact or a convention')
            [CompletionResult]::new('record', 'record', [CompletionResultType]::ParameterValue, 'Receive traces and logs by OTLP, and write them as JSON Lines')
            [CompletionResult]::new('send', 'send', [CompletionResultType]::ParameterValue, 'Send traces to OTLP backends, converting them for each on the way')
            [CompletionResult]::new('relay', 'relay', [CompletionResultType]::ParameterValue, 'Take live OTLP traffic, and deliver whole traces to backends, converted for each')
            [CompletionResult]::new('pull', 'pull', [CompletionResultType]::ParameterValue, 'Read traces from MLflow, Phoenix or Langfuse, with their feedback and tags')
            [CompletionResult]::new('generate', 'generate', [CompletionResultType]::ParameterValue, 'Write shell completions, man pages and the reference docs')
            [CompletionResult]::new('help', 'help', [CompletionResultType]::ParameterValue, 'Print this message or the help of the given subcommand(s)')
            break
        }
        'spanglish;detect' {
            [CompletionResult]::new('--format', '--format', [CompletionResultType]::ParameterName, 'How to print the result')
            [CompletionResult]::new('--mapping', '--mapping', [CompletionResultType]::ParameterName, 'Also read the convention that this TOML file describes; may be repeated')
            [CompletionResult]::new('--config', '--config', [CompletionResultType]::ParameterName, 'Read settings from this file [default: the nearest spanglish.toml, or pyproject.toml with [tool.spanglish], from here upward]')
            [CompletionResult]::new('--time-zone', '--time-zone', [CompletionResultType]::ParameterName, 'The zone of times that have none, such as Europe/Oslo, +02:00 or local [default: UTC]')
            [CompletionResult]::new('--max-depth', '--max-depth', [CompletionResultType]::ParameterName, 'Refuse values that nest deeper than this')
            [CompletionResult]::new('--max-span-bytes', '--max-span-bytes', [CompletionResultType]::ParameterName, 'Refuse a span that is larger than this')
            [CompletionResult]::new('--max-expansion', '--max-expansion', [CompletionResultType]::ParameterName, 'Refuse a compressed file that grows by more than this factor')
            [CompletionResult]::new('-j', '-j', [CompletionResultType]::ParameterName, 'Threads to use [default: one for each core]')
            [CompletionResult]::new('--jobs', '--jobs', [CompletionResultType]::ParameterName, 'Threads to use [default: one for each core]')
            [CompletionResult]::new('--suggest-mapping', '--suggest-mapping', [CompletionResultType]::ParameterName, 'Print a mapping file to start from, for the spans and keys that no convention reads')
            [CompletionResult]::new('--no-config', '--no-config', [CompletionResultType]::ParameterName, 'Read no config file')
            [CompletionResult]::new('--skip-invalid', '--skip-invalid', [CompletionResultType]::ParameterName, 'Skip cut-off and corrupt records, and name each one, instead of stopping')
            [CompletionResult]::new('-q', '-q', [CompletionResultType]::ParameterName, 'Print nothing on standard error but errors')
            [CompletionResult]::new('--quiet', '--quiet', [CompletionResultType]::ParameterName, 'Print nothing on standard error but errors')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spanglish;convert' {
            [CompletionResult]::new('--to', '--to', [CompletionResultType]::ParameterName, 'What to translate to; several may be given, with commas between them')
            [CompletionResult]::new('-o', '-o', [CompletionResultType]::ParameterName, 'Write to this file: .jsonl, .json or .pb, then .gz or .zst [default: standard output]')
            [CompletionResult]::new('--output', '--output', [CompletionResultType]::ParameterName, 'Write to this file: .jsonl, .json or .pb, then .gz or .zst [default: standard output]')
            [CompletionResult]::new('--format', '--format', [CompletionResultType]::ParameterName, 'The output''s format, whatever its name [default: jsonl]')
            [CompletionResult]::new('--mlflow-schema', '--mlflow-schema', [CompletionResultType]::ParameterName, 'The version of MLflow Trace JSON to write [default: 3]')
            [CompletionResult]::new('--orphans', '--orphans', [CompletionResultType]::ParameterName, 'What to do with a trace that has no root [default: keep]')
            [CompletionResult]::new('--drop', '--drop', [CompletionResultType]::ParameterName, 'Remove the attributes whose keys match, with `*` and `?`; may be repeated')
            [CompletionResult]::new('--prices', '--prices', [CompletionResultType]::ParameterName, 'Take prices from this file before the built-in list; implies --price, and may be repeated')
            [CompletionResult]::new('--filter', '--filter', [CompletionResultType]::ParameterName, 'Keep only the traces that match, such as "span.attributes.gen_ai.usage.input_tokens > 1000"')
            [CompletionResult]::new('--report', '--report', [CompletionResultType]::ParameterName, 'Write what was derived, removed and not translated to this file, as JSON')
            [CompletionResult]::new('--keep', '--keep', [CompletionResultType]::ParameterName, 'When stripping, take the keys that match for harmless; may be repeated')
            [CompletionResult]::new('--redact-pattern', '--redact-pattern', [CompletionResultType]::ParameterName, 'Replace what this regular expression matches; implies --redact, and may be repeated')
            [CompletionResult]::new('--max-value-bytes', '--max-value-bytes', [CompletionResultType]::ParameterName, 'Shorten each value that is larger than this, keeping JSON valid')
            [CompletionResult]::new('--mapping', '--mapping', [CompletionResultType]::ParameterName, 'Also read the convention that this TOML file describes; may be repeated')
            [CompletionResult]::new('--config', '--config', [CompletionResultType]::ParameterName, 'Read settings from this file [default: the nearest spanglish.toml, or pyproject.toml with [tool.spanglish], from here upward]')
            [CompletionResult]::new('--time-zone', '--time-zone', [CompletionResultType]::ParameterName, 'The zone of times that have none, such as Europe/Oslo, +02:00 or local [default: UTC]')
            [CompletionResult]::new('--max-depth', '--max-depth', [CompletionResultType]::ParameterName, 'Refuse values that nest deeper than this')
            [CompletionResult]::new('--max-span-bytes', '--max-span-bytes', [CompletionResultType]::ParameterName, 'Refuse a span that is larger than this')
            [CompletionResult]::new('--max-expansion', '--max-expansion', [CompletionResultType]::ParameterName, 'Refuse a compressed file that grows by more than this factor')
            [CompletionResult]::new('-j', '-j', [CompletionResultType]::ParameterName, 'Threads to use [default: one for each core]')
            [CompletionResult]::new('--jobs', '--jobs', [CompletionResultType]::ParameterName, 'Threads to use [default: one for each core]')
            [CompletionResult]::new('--keep-names', '--keep-names', [CompletionResultType]::ParameterName, 'Leave span names as they are')
            [CompletionResult]::new('--no-lift', '--no-lift', [CompletionResultType]::ParameterName, 'Do not give the root the trace''s input, output, session and user')
            [CompletionResult]::new('--only-genai', '--only-genai', [CompletionResultType]::ParameterName, 'Drop HTTP and database spans and reattach their children; drop traces with no GenAI span')
            [CompletionResult]::new('--drop-source', '--drop-source', [CompletionResultType]::ParameterName, 'Remove the source attributes that were translated in full')
            [CompletionResult]::new('--no-feedback', '--no-feedback', [CompletionResultType]::ParameterName, 'Leave out scores, labels and expectations, and make no call of a backend''s own API')
            [CompletionResult]::new('--price', '--price', [CompletionResultType]::ParameterName, 'Give each call that states no cost its list price')
            [CompletionResult]::new('--strict', '--strict', [CompletionResultType]::ParameterName, 'Exit 1 if anything was left untranslated or unpriced, or if stripping left free text')
            [CompletionResult]::new('--strip-content', '--strip-content', [CompletionResultType]::ParameterName, 'Remove prompts, answers, tool payloads, documents and credentials, and name the keys that still hold free text')
            [CompletionResult]::new('--strip-unknown', '--strip-unknown', [CompletionResultType]::ParameterName, 'As --strip-content, and also remove every key that is not known to hold no content')
            [CompletionResult]::new('--redact', '--redact', [CompletionResultType]::ParameterName, 'Replace API keys, passwords, email and IP addresses, and phone, card and account numbers with placeholders')
            [CompletionResult]::new('--pseudonymize', '--pseudonymize', [CompletionResultType]::ParameterName, 'Replace user and session ids with a hash, keyed by SPANGLISH_PSEUDONYM_KEY')
            [CompletionResult]::new('--no-config', '--no-config', [CompletionResultType]::ParameterName, 'Read no config file')
            [CompletionResult]::new('--skip-invalid', '--skip-invalid', [CompletionResultType]::ParameterName, 'Skip cut-off and corrupt records, and name each one, instead of stopping')
            [CompletionResult]::new('-q', '-q', [CompletionResultType]::ParameterName, 'Print nothing on standard error but errors')
            [CompletionResult]::new('--quiet', '--quiet', [CompletionResultType]::ParameterName, 'Print nothing on standard error but errors')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'spanglish;init' {
            [CompletionResult]::new('--profile', '--profile', [CompletionResultType]::ParameterName, 'The requirements to check [default: the profile that the spans are written for]')
            [CompletionResult]::new('--mapping', '--mapping', [CompletionResultType]::ParameterName, 'Also read the convention that this TOML file describes; may be repeated')
            [CompletionResult]::new('--config', '--config', [CompletionResultType]::ParameterName, 'Read settings from this file [default: the nearest spanglish.toml, or pyproject.toml with [tool.spanglish], from here upward]')
            [CompletionResult]::new('--time-zone', '--time-zone', [CompletionResultType]::ParameterName, 'The zone of times that have none, such as Europe/Oslo, +02:00 or local [default: UTC]')
            [CompletionResult]::new('--max-depth', '--max-depth', [CompletionResultType]::ParameterName, 'Refuse values that nest deeper than this')
            [CompletionResult]::new('--max-span-bytes', '--max-span-bytes', [CompletionResultType]::ParameterName, 'Refuse a span that is larger than this')
            [CompletionResult]::new('--max-expansion', '--max-expansion', [CompletionResultType]::ParameterName, 'Refuse a compressed file that grows by more than this factor')
            [CompletionResult]::new('-j', '-j', [CompletionResultType]::ParameterName, 'Threads to use [default: one for each core]')
            [CompletionResult]::new('--jobs', '--jobs', [CompletionResultType]::ParameterName, 'Threads to use [default: one for each core]')
            [CompletionResult]::new('--converted', '--converted', [CompletionResultType]::ParameterName, 'Have lint judge the spans as they would be after `convert`')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'Replace the config and the baseline that are there')
            [CompletionResult]::new('--no-config', '--no-config', [CompletionResultType]::ParameterName, 'Read no config file')
            [CompletionResult]::new('--skip-invalid', '--skip-invalid', [CompletionResultType]::ParameterName, 'Skip cut-off and corrupt records, and name each one, instead of stopping')
            [CompletionResult]::new('-q', '-q', [CompletionResultType]::ParameterName, 'Print nothing on standard error but errors')
            [CompletionResult]::new('--quiet', '--quiet', [CompletionResultType]::ParameterName, 'Print nothing on standard error but errors')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'spanglish;lint' {
            [CompletionResult]::new('--profile', '--profile', [CompletionResultType]::ParameterName, 'The requirements to check [default: genai,mlflow]')
            [CompletionResult]::new('--format', '--format', [CompletionResultType]::ParameterName, 'How to write the report')
            [CompletionResult]::new('-o', '-o', [CompletionResultType]::ParameterName, 'Write the report to this file [default: standard output]')
            [CompletionResult]::new('--output', '--output', [CompletionResultType]::ParameterName, 'Write the report to this file [default: standard output]')
            [CompletionResult]::new('--select', '--select', [CompletionResultType]::ParameterName, 'Run only these rules; `all` includes those that are off by default')
            [CompletionResult]::new('--ignore', '--ignore', [CompletionResultType]::ParameterName, 'Do not run these rules')
            [CompletionResult]::new('--fail-on', '--fail-on', [CompletionResultType]::ParameterName, 'The least severity that fails the run [default: error]')
            [CompletionResult]::new('--max-warnings', '--max-warnings', [CompletionResultType]::ParameterName, 'Fail if there are more warnings than this')
            [CompletionResult]::new('--baseline', '--baseline', [CompletionResultType]::ParameterName, 'Leave out the kinds of finding that this file lists')
            [CompletionResult]::new('--write-baseline', '--write-baseline', [CompletionResultType]::ParameterName, 'Accept today''s findings: write their kinds to this file, and pass')
            [CompletionResult]::new('--filter', '--filter', [CompletionResultType]::ParameterName, 'Keep only the traces that match, such as "span.attributes.gen_ai.usage.input_tokens > 1000"')
            [CompletionResult]::new('--mapping', '--mapping', [CompletionResultType]::ParameterName, 'Also read the convention that this TOML file describes; may be repeated')
            [CompletionResult]::new('--config', '--config', [CompletionResultType]::ParameterName, 'Read settings from this file [default: the nearest spanglish.toml, or pyproject.toml with [tool.spanglish], from here upward]')
            [CompletionResult]::new('--time-zone', '--time-zone', [CompletionResultType]::ParameterName, 'The zone of times that have none, such as Europe/Oslo, +02:00 or local [default: UTC]')
            [CompletionResult]::new('--max-depth', '--max-depth', [CompletionResultType]::ParameterName, 'Refuse values that nest deeper than this')
            [CompletionResult]::new('--max-span-bytes', '--max-span-bytes', [CompletionResultType]::ParameterName, 'Refuse a span that is larger than this')
            [CompletionResult]::new('--max-expansion', '--max-expansion', [CompletionResultType]::ParameterName, 'Refuse a compressed file that grows by more than this factor')
            [CompletionResult]::new('-j', '-j', [CompletionResultType]::ParameterName, 'Threads to use [default: one for each core]')
            [CompletionResult]::new('--jobs', '--jobs', [CompletionResultType]::ParameterName, 'Threads to use [default: one for each core]')
            [CompletionResult]::new('--converted', '--converted', [CompletionResultType]::ParameterName, 'Judge what the backend would get after `convert`, so that only gaps in the source are left')
            [CompletionResult]::new('--allow-empty', '--allow-empty', [CompletionResultType]::ParameterName, 'Pass even if the input has no GenAI span')
            [CompletionResult]::new('--no-config', '--no-config', [CompletionResultType]::ParameterName, 'Read no config file')
            [CompletionResult]::new('--skip-invalid', '--skip-invalid', [CompletionResultType]::ParameterName, 'Skip cut-off and corrupt records, and name each one, instead of stopping')
            [CompletionResult]::new('-q', '-q', [CompletionResultType]::ParameterName, 'Print nothing on standard error but errors')
            [CompletionResult]::new('--quiet', '--quiet', [CompletionResultType]::ParameterName, 'Print nothing on standard error but errors')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'spanglish;diff' {
            [CompletionResult]::new('--conventions', '--conventions', [CompletionResultType]::ParameterName, 'Compare these conventions'' mapping tables instead of dumps')
            [CompletionResult]::new('--profile', '--profile', [CompletionResultType]::ParameterName, 'Compare only what this backend would show of the dumps as they are')
            [CompletionResult]::new('--fail-on', '--fail-on', [CompletionResultType]::ParameterName, 'What makes the exit status 1 [default: difference; with --losses, loss]')
            [CompletionResult]::new('--format', '--format', [CompletionResultType]::ParameterName, 'How to print the result')
            [CompletionResult]::new('--mapping', '--mapping', [CompletionResultType]::ParameterName, 'Also read the convention that this TOML file describes; may be repeated')
            [CompletionResult]::new('--config', '--config', [CompletionResultType]::ParameterName, 'Read settings from this file [default: the nearest spanglish.toml, or pyproject.toml with [tool.spanglish], from here upward]')
            [CompletionResult]::new('--time-zone', '--time-zone', [CompletionResultType]::ParameterName, 'The zone of times that have none, such as Europe/Oslo, +02:00 or local [default: UTC]')
            [CompletionResult]::new('--max-depth', '--max-depth', [CompletionResultType]::ParameterName, 'Refuse values that nest deeper than this')
            [CompletionResult]::new('--max-span-bytes', '--max-span-bytes', [CompletionResultType]::ParameterName, 'Refuse a span that is larger than this')
            [CompletionResult]::new('--max-expansion', '--max-expansion', [CompletionResultType]::ParameterName, 'Refuse a compressed file that grows by more than this factor')
            [CompletionResult]::new('-j', '-j', [CompletionResultType]::ParameterName, 'Threads to use [default: one for each core]')
            [CompletionResult]::new('--jobs', '--jobs', [CompletionResultType]::ParameterName, 'Threads to use [default: one for each core]')
            [CompletionResult]::new('--values', '--values', [CompletionResultType]::ParameterName, 'Also pair the traces and steps of two runs, and show the values that differ')
            [CompletionResult]::new('--losses', '--losses', [CompletionResultType]::ParameterName, 'Show only what a later input has lost')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Print long lists in full')
            [CompletionResult]::new('--no-config', '--no-config', [CompletionResultType]::ParameterName, 'Read no config file')
            [CompletionResult]::new('--skip-invalid', '--skip-invalid', [CompletionResultType]::ParameterName, 'Skip cut-off and corrupt records, and name each one, instead of stopping')
            [CompletionResult]::new('-q', '-q', [CompletionResultType]::ParameterName, 'Print nothing on standard error but errors')
            [CompletionResult]::new('--quiet', '--quiet', [CompletionResultType]::ParameterName, 'Print nothing on standard error but errors')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'spanglish;show' {
            [CompletionResult]::new('--trace', '--trace', [CompletionResultType]::ParameterName, 'Only the trace with this id, of which the start will do; may be repeated')
            [CompletionResult]::new('--session', '--session', [CompletionResultType]::ParameterName, 'Only the traces of this session')
            [CompletionResult]::new('--limit', '--limit', [CompletionResultType]::ParameterName, 'Draw at most this many traces, and count the rest [default: 10, or 1000 in a page]')
            [CompletionResult]::new('--format', '--format', [CompletionResultType]::ParameterName, 'How to write the result [default: html if the name of OUT says so, or else text]')
            [CompletionResult]::new('-o', '-o', [CompletionResultType]::ParameterName, 'Write to this file [default: standard output]')
            [CompletionResult]::new('--output', '--output', [CompletionResultType]::ParameterName, 'Write to this file [default: standard output]')
            [CompletionResult]::new('--prices', '--prices', [CompletionResultType]::ParameterName, 'For a page, take prices from this file before the built-in list; may be repeated')
            [CompletionResult]::new('--filter', '--filter', [CompletionResultType]::ParameterName, 'Keep only the traces that match, such as "span.attributes.gen_ai.usage.input_tokens > 1000"')
            [CompletionResult]::new('--mapping', '--mapping', [CompletionResultType]::ParameterName, 'Also read the convention that this TOML file describes; may be repeated')
            [CompletionResult]::new('--config', '--config', [CompletionResultType]::ParameterName, 'Read settings from this file [default: the nearest spanglish.toml, or pyproject.toml with [tool.spanglish], from here upward]')
            [CompletionResult]::new('--time-zone', '--time-zone', [CompletionResultType]::ParameterName, 'The zone of times that have none, such as Europe/Oslo, +02:00 or local [default: UTC]')
            [CompletionResult]::new('--max-depth', '--max-depth', [CompletionResultType]::ParameterName, 'Refuse values that nest deeper than this')
            [CompletionResult]::new('--max-span-bytes', '--max-span-bytes', [CompletionResultType]::ParameterName, 'Refuse a span that is larger than this')
            [CompletionResult]::new('--max-expansion', '--max-expansion', [CompletionResultType]::ParameterName, 'Refuse a compressed file that grows by more than this factor')
            [CompletionResult]::new('-j', '-j', [CompletionResultType]::ParameterName, 'Threads to use [default: one for each core]')
            [CompletionResult]::new('--jobs', '--jobs', [CompletionResultType]::ParameterName, 'Threads to use [default: one for each core]')
            [CompletionResult]::new('--messages', '--messages', [CompletionResultType]::ParameterName, 'Also print the conversation, with its tool calls')
            [CompletionResult]::new('--errors', '--errors', [CompletionResultType]::ParameterName, 'Only the traces in which a span failed')
            [CompletionResult]::new('--all', '--all', [CompletionResultType]::ParameterName, 'Draw every trace')
            [CompletionResult]::new('--no-config', '--no-config', [CompletionResultType]::ParameterName, 'Read no config file')
            [CompletionResult]::new('--skip-invalid', '--skip-invalid', [CompletionResultType]::ParameterName, 'Skip cut-off and corrupt records, and name each one, instead of stopping')
            [CompletionResult]::new('-q', '-q', [CompletionResultType]::ParameterName, 'Print nothing on standard error but errors')
            [CompletionResult]::new('--quiet', '--quiet', [CompletionResultType]::ParameterName, 'Print nothing on standard error but errors')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'spanglish;stats' {
            [CompletionResult]::new('--by', '--by', [CompletionResultType]::ParameterName, 'Give a row for each model, provider, operation, tool, agent, service, session, user, convention, hour, day, trace or call, or for each value of an attribute; several may be given, with commas between them')
            [CompletionResult]::new('--sort', '--sort', [CompletionResultType]::ParameterName, 'Put the rows with the most of this first: cost, calls, tokens, errors, latency, time or any field of the JSON; or order them by one of the keys [default: cost, or the order of time]')
            [CompletionResult]::new('--top', '--top', [CompletionResultType]::ParameterName, 'List only the first rows; the total still has them all')
            [CompletionResult]::new('--format', '--format', [CompletionResultType]::ParameterName, 'How to write the result [default: as the name of OUT says, or else table]')
            [CompletionResult]::new('-o', '-o', [CompletionResultType]::ParameterName, 'Write to this file [default: standard output]')
            [CompletionResult]::new('--output', '--output', [CompletionResultType]::ParameterName, 'Write to this file [default: standard output]')
            [CompletionResult]::new('--prices', '--prices', [CompletionResultType]::ParameterName, 'Take prices from this file before the built-in list; may be repeated')
            [CompletionResult]::new('--filter', '--filter', [CompletionResultType]::ParameterName, 'Keep only the traces that match, such as "span.attributes.gen_ai.usage.input_tokens > 1000"')
            [CompletionResult]::new('--mapping', '--mapping', [CompletionResultType]::ParameterName, 'Also read the convention that this TOML file describes; may be repeated')
            [CompletionResult]::new('--config', '--config', [CompletionResultType]::ParameterName, 'Read settings from this file [default: the nearest spanglish.toml, or pyproject.toml with [tool.spanglish], from here upward]')
            [CompletionResult]::new('--time-zone', '--time-zone', [CompletionResultType]::ParameterName, 'The zone of times that have none, such as Europe/Oslo, +02:00 or local [default: UTC]')
            [CompletionResult]::new('--max-depth', '--max-depth', [CompletionResultType]::ParameterName, 'Refuse values that nest deeper than this')
            [CompletionResult]::new('--max-span-bytes', '--max-span-bytes', [CompletionResultType]::ParameterName, 'Refuse a span that is larger than this')
            [CompletionResult]::new('--max-expansion', '--max-expansion', [CompletionResultType]::ParameterName, 'Refuse a compressed file that grows by more than this factor')
            [CompletionResult]::new('-j', '-j', [CompletionResultType]::ParameterName, 'Threads to use [default: one for each core]')
            [CompletionResult]::new('--jobs', '--jobs', [CompletionResultType]::ParameterName, 'Threads to use [default: one for each core]')
            [CompletionResult]::new('--strict', '--strict', [CompletionResultType]::ParameterName, 'Exit 1 if there is a warning, such as for a call with no price or a span that was not read')
            [CompletionResult]::new('--no-config', '--no-config', [CompletionResultType]::ParameterName, 'Read no config file')
            [CompletionResult]::new('--skip-invalid', '--skip-invalid', [CompletionResultType]::ParameterName, 'Skip cut-off and corrupt records, and name each one, instead of stopping')
            [CompletionResult]::new('-q', '-q', [CompletionResultType]::ParameterName, 'Print nothing on standard error but errors')
            [CompletionResult]::new('--quiet', '--quiet', [CompletionResultType]::ParameterName, 'Print nothing on standard error but errors')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'spanglish;explain' {
            [CompletionResult]::new('--mapping', '--mapping', [CompletionResultType]::ParameterName, 'Also read the convention that this TOML file describes; may be repeated')
            [CompletionResult]::new('--config', '--config', [CompletionResultType]::ParameterName, 'Read settings from this file [default: the nearest spanglish.toml, or pyproject.toml with [tool.spanglish], from here upward]')
            [CompletionResult]::new('-j', '-j', [CompletionResultType]::ParameterName, 'Threads to use [default: one for each core]')
            [CompletionResult]::new('--jobs', '--jobs', [CompletionResultType]::ParameterName, 'Threads to use [default: one for each core]')
            [CompletionResult]::new('--no-config', '--no-config', [CompletionResultType]::ParameterName, 'Read no config file')
            [CompletionResult]::new('-q', '-q', [CompletionResultType]::ParameterName, 'Print nothing on standard error but errors')
            [CompletionResult]::new('--quiet', '--quiet', [CompletionResultType]::ParameterName, 'Print nothing on standard error but errors')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spanglish;record' {
            [CompletionResult]::new('-o', '-o', [CompletionResultType]::ParameterName, 'The file to write [default: standard output]')
            [CompletionResult]::new('--output', '--output', [CompletionResultType]::ParameterName, 'The file to write [default: standard output]')
            [CompletionResult]::new('--listen', '--listen', [CompletionResultType]::ParameterName, 'Listen on HOST:PORT, or on a loopback PORT; may be repeated [default: 127.0.0.1:4318 and 127.0.0.1:4317, or a free port with a command]')
            [CompletionResult]::new('--linger', '--linger', [CompletionResultType]::ParameterName, 'After the command has ended, wait until no request has come for this long')
            [CompletionResult]::new('-j', '-j', [CompletionResultType]::ParameterName, 'Threads to use [default: one for each core]')
            [CompletionResult]::new('--jobs', '--jobs', [CompletionResultType]::ParameterName, 'Threads to use [default: one for each core]')
            [CompletionResult]::new('--append', '--append', [CompletionResultType]::ParameterName, 'Add to an earlier recording')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'Replace an earlier recording')
            [CompletionResult]::new('-q', '-q', [CompletionResultType]::ParameterName, 'Print nothing on standard error but errors')
            [CompletionResult]::new('--quiet', '--quiet', [CompletionResultType]::ParameterName, 'Print nothing on standard error but errors')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'spanglish;send' {
            [CompletionResult]::new('--retries', '--retries', [CompletionResultType]::ParameterName, 'How often to send a request again before giving up on its endpoint')
            [CompletionResult]::new('--endpoint', '--endpoint', [CompletionResultType]::ParameterName, 'Where to send; may be repeated. With a TARGET, such as mlflow or phoenix, spans are converted first. A URL with no path gets the backend''s own; grpc:// and grpcs:// mean gRPC')
            [CompletionResult]::new('-H', '-H ', [CompletionResultType]::ParameterName, 'A header for the --endpoint before it; may be repeated')
            [CompletionResult]::new('--header', '--header', [CompletionResultType]::ParameterName, 'A header for the --endpoint before it; may be repeated')
            [CompletionResult]::new('--to', '--to', [CompletionResultType]::ParameterName, 'The schemas to convert to, for each endpoint that names no target of its own')
            [CompletionResult]::new('--experiment-id', '--experiment-id', [CompletionResultType]::ParameterName, 'The MLflow experiment that gets the traces [default: MLFLOW_EXPERIMENT_ID]')
            [CompletionResult]::new('--project', '--project', [CompletionResultType]::ParameterName, 'The Phoenix project that gets the traces [default: PHOENIX_PROJECT_NAME]')
            [CompletionResult]::new('--table', '--table', [CompletionResultType]::ParameterName, 'The Unity Catalog table that gets the spans on Databricks')
            [CompletionResult]::new('--protocol', '--protocol', [CompletionResultType]::ParameterName, 'How to send to http:// and https:// URLs [default: http/protobuf]')
            [CompletionResult]::new('--compression', '--compression', [CompletionResultType]::ParameterName, 'How to compress requests [default: none]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long each attempt at a request may take [default: 30]')
            [CompletionResult]::new('--max-batch-bytes', '--max-batch-bytes', [CompletionResultType]::ParameterName, 'The most that a request may hold before compression; a larger span goes alone')
            [CompletionResult]::new('--orphans', '--orphans', [CompletionResultType]::ParameterName, 'What to do with a trace that has no root [default: keep]')
            [CompletionResult]::new('--drop', '--drop', [CompletionResultType]::ParameterName, 'Remove the attributes whose keys match, with `*` and `?`; may be repeated')
            [CompletionResult]::new('--prices', '--prices', [CompletionResultType]::ParameterName, 'Take prices from this file before the built-in list; implies --price, and may be repeated')
            [CompletionResult]::new('--filter', '--filter', [CompletionResultType]::ParameterName, 'Keep only the traces that match, such as "span.attributes.gen_ai.usage.input_tokens > 1000"')
            [CompletionResult]::new('--report', '--report', [CompletionResultType]::ParameterName, 'Write what was derived, removed and not translated to this file, as JSON')
            [CompletionResult]::new('--keep', '--keep', [CompletionResultType]::ParameterName, 'When stripping, take the keys that match for harmless; may be repeated')
            [CompletionResult]::new('--redact-pattern', '--redact-pattern', [CompletionResultType]::ParameterName, 'Replace what this regular expression matches; implies --redact, and may be repeated')
            [CompletionResult]::new('--max-value-bytes', '--max-value-bytes', [CompletionResultType]::ParameterName, 'Shorten each value that is larger than this, keeping JSON valid')
            [CompletionResult]::new('--mapping', '--mapping', [CompletionResultType]::ParameterName, 'Also read the convention that this TOML file describes; may be repeated')
            [CompletionResult]::new('--config', '--config', [CompletionResultType]::ParameterName, 'Read settings from this file [default: the nearest spanglish.toml, or pyproject.toml with [tool.spanglish], from here upward]')
            [CompletionResult]::new('--time-zone', '--time-zone', [CompletionResultType]::ParameterName, 'The zone of times that have none, such as Europe/Oslo, +02:00 or local [default: UTC]')
            [CompletionResult]::new('--max-depth', '--max-depth', [CompletionResultType]::ParameterName, 'Refuse values that nest deeper than this')
            [CompletionResult]::new('--max-span-bytes', '--max-span-bytes', [CompletionResultType]::ParameterName, 'Refuse a span that is larger than this')
            [CompletionResult]::new('--max-expansion', '--max-expansion', [CompletionResultType]::ParameterName, 'Refuse a compressed file that grows by more than this factor')
            [CompletionResult]::new('-j', '-j', [CompletionResultType]::ParameterName, 'Threads to use [default: one for each core]')
            [CompletionResult]::new('--jobs', '--jobs', [CompletionResultType]::ParameterName, 'Threads to use [default: one for each core]')
            [CompletionResult]::new('--fresh-ids', '--fresh-ids', [CompletionResultType]::ParameterName, 'Give every trace and span a new id, so that a backend which has them already takes them as new')
            [CompletionResult]::new('--resume', '--resume', [CompletionResultType]::ParameterName, 'Send only what an interrupted run with these files and endpoints did not deliver')
            [CompletionResult]::new('--dry-run', '--dry-run', [CompletionResultType]::ParameterName, 'Read, convert and count, but send nothing')
            [CompletionResult]::new('--keep-names', '--keep-names', [CompletionResultType]::ParameterName, 'Leave span names as they are')
            [CompletionResult]::new('--no-lift', '--no-lift', [CompletionResultType]::ParameterName, 'Do not give the root the trace''s input, output, session and user')
            [CompletionResult]::new('--only-genai', '--only-genai', [CompletionResultType]::ParameterName, 'Drop HTTP and database spans and reattach their children; drop traces with no GenAI span')
            [CompletionResult]::new('--drop-source', '--drop-source', [CompletionResultType]::ParameterName, 'Remove the source attributes that were translated in full')
            [CompletionResult]::new('--no-feedback', '--no-feedback', [CompletionResultType]::ParameterName, 'Leave out scores, labels and expectations, and make no call of a backend''s own API')
            [CompletionResult]::new('--price', '--price', [CompletionResultType]::ParameterName, 'Give each call that states no cost its list price')
            [CompletionResult]::new('--strict', '--strict', [CompletionResultType]::ParameterName, 'Exit 1 if anything was left untranslated or unpriced, or if stripping left free text')
            [CompletionResult]::new('--strip-content', '--strip-content', [CompletionResultType]::ParameterName, 'Remove prompts, answers, tool payloads, documents and credentials, and name the keys that still hold free text')
            [CompletionResult]::new('--strip-unknown', '--strip-unknown', [CompletionResultType]::ParameterName, 'As --strip-content, and also remove every key that is not known to hold no content')
            [CompletionResult]::new('--redact', '--redact', [CompletionResultType]::ParameterName, 'Replace API keys, passwords, email and IP addresses, and phone, card and account numbers with placeholders')
            [CompletionResult]::new('--pseudonymize', '--pseudonymize', [CompletionResultType]::ParameterName, 'Replace user and session ids with a hash, keyed by SPANGLISH_PSEUDONYM_KEY')
            [CompletionResult]::new('--no-config', '--no-config', [CompletionResultType]::ParameterName, 'Read no config file')
            [CompletionResult]::new('--skip-invalid', '--skip-invalid', [CompletionResultType]::ParameterName, 'Skip cut-off and corrupt records, and name each one, instead of stopping')
            [CompletionResult]::new('-q', '-q', [CompletionResultType]::ParameterName, 'Print nothing on standard error but errors')
            [CompletionResult]::new('--quiet', '--quiet', [CompletionResultType]::ParameterName, 'Print nothing on standard error but errors')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'spanglish;relay' {
            [CompletionResult]::new('--state', '--state', [CompletionResultType]::ParameterName, 'Keep spans in this folder until they are delivered [default: spanglish/relay in XDG_STATE_HOME, LOCALAPPDATA or ~/.local/state]')
            [CompletionResult]::new('--wait', '--wait', [CompletionResultType]::ParameterName, 'Send a trace once its root has come and no span has followed for so long')
            [CompletionResult]::new('--max-wait', '--max-wait', [CompletionResultType]::ParameterName, 'Send a trace so long after its first span, even if it has no root')
            [CompletionResult]::new('--remember', '--remember', [CompletionResultType]::ParameterName, 'Keep a trace for so long after it was sent, to convert its late spans with it')
            [CompletionResult]::new('--max-memory', '--max-memory', [CompletionResultType]::ParameterName, 'The memory for requests, for the index of stored traces and for conversion')
            [CompletionResult]::new('--max-disk', '--max-disk', [CompletionResultType]::ParameterName, 'The most that the --state folder may hold')
            [CompletionResult]::new('--drain-timeout', '--drain-timeout', [CompletionResultType]::ParameterName, 'How long to go on delivering after a signal; the rest waits for the next start')
            [CompletionResult]::new('--retries', '--retries', [CompletionResultType]::ParameterName, 'How often to send a trace again after an error such as 500, before it counts as refused')
            [CompletionResult]::new('--mapping', '--mapping', [CompletionResultType]::ParameterName, 'Also read the convention that this TOML file describes; may be repeated')
            [CompletionResult]::new('--config', '--config', [CompletionResultType]::ParameterName, 'Read settings from this file [default: the nearest spanglish.toml, or pyproject.toml with [tool.spanglish], from here upward]')
            [CompletionResult]::new('--listen', '--listen', [CompletionResultType]::ParameterName, 'Where to take HTTP and gRPC; may be repeated [default: 127.0.0.1:4318 and 127.0.0.1:4317]')
            [CompletionResult]::new('--token', '--token', [CompletionResultType]::ParameterName, 'Refuse requests without `Authorization: Bearer TOKEN`. Prefer the variable: other users can see a flag')
            [CompletionResult]::new('--tls-cert', '--tls-cert', [CompletionResultType]::ParameterName, 'Speak TLS, with the certificate chain in this PEM file')
            [CompletionResult]::new('--tls-key', '--tls-key', [CompletionResultType]::ParameterName, 'The PEM file of the certificate''s private key')
            [CompletionResult]::new('--client-timeout', '--client-timeout', [CompletionResultType]::ParameterName, 'Cut off a body that takes longer than this, and a connection that is idle for so long')
            [CompletionResult]::new('--max-request-bytes', '--max-request-bytes', [CompletionResultType]::ParameterName, 'Refuse a request that is larger, compressed or not [default: an eighth of --max-memory]')
            [CompletionResult]::new('--max-connections', '--max-connections', [CompletionResultType]::ParameterName, 'Let further clients of a port wait')
            [CompletionResult]::new('--endpoint', '--endpoint', [CompletionResultType]::ParameterName, 'Where to send; may be repeated. With a TARGET, such as mlflow or phoenix, spans are converted first. A URL with no path gets the backend''s own; grpc:// and grpcs:// mean gRPC')
            [CompletionResult]::new('-H', '-H ', [CompletionResultType]::ParameterName, 'A header for the --endpoint before it; may be repeated')
            [CompletionResult]::new('--header', '--header', [CompletionResultType]::ParameterName, 'A header for the --endpoint before it; may be repeated')
            [CompletionResult]::new('--to', '--to', [CompletionResultType]::ParameterName, 'The schemas to convert to, for each endpoint that names no target of its own')
            [CompletionResult]::new('--experiment-id', '--experiment-id', [CompletionResultType]::ParameterName, 'The MLflow experiment that gets the traces [default: MLFLOW_EXPERIMENT_ID]')
            [CompletionResult]::new('--project', '--project', [CompletionResultType]::ParameterName, 'The Phoenix project that gets the traces [default: PHOENIX_PROJECT_NAME]')
            [CompletionResult]::new('--table', '--table', [CompletionResultType]::ParameterName, 'The Unity Catalog table that gets the spans on Databricks')
            [CompletionResult]::new('--protocol', '--protocol', [CompletionResultType]::ParameterName, 'How to send to http:// and https:// URLs [default: http/protobuf]')
            [CompletionResult]::new('--compression', '--compression', [CompletionResultType]::ParameterName, 'How to compress requests [default: none]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long each attempt at a request may take [default: 30]')
            [CompletionResult]::new('--max-batch-bytes', '--max-batch-bytes', [CompletionResultType]::ParameterName, 'The most that a request may hold before compression; a larger span goes alone')
            [CompletionResult]::new('--orphans', '--orphans', [CompletionResultType]::ParameterName, 'What to do with a trace that has no root [default: keep]')
            [CompletionResult]::new('--drop', '--drop', [CompletionResultType]::ParameterName, 'Remove the attributes whose keys match, with `*` and `?`; may be repeated')
            [CompletionResult]::new('--prices', '--prices', [CompletionResultType]::ParameterName, 'Take prices from this file before the built-in list; implies --price, and may be repeated')
            [CompletionResult]::new('--filter', '--filter', [CompletionResultType]::ParameterName, 'Keep only the traces that match, such as "span.attributes.gen_ai.usage.input_tokens > 1000"')
            [CompletionResult]::new('--report', '--report', [CompletionResultType]::ParameterName, 'Write what was derived, removed and not translated to this file, as JSON')
            [CompletionResult]::new('--keep', '--keep', [CompletionResultType]::ParameterName, 'When stripping, take the keys that match for harmless; may be repeated')
            [CompletionResult]::new('--redact-pattern', '--redact-pattern', [CompletionResultType]::ParameterName, 'Replace what this regular expression matches; implies --redact, and may be repeated')
            [CompletionResult]::new('--max-value-bytes', '--max-value-bytes', [CompletionResultType]::ParameterName, 'Shorten each value that is larger than this, keeping JSON valid')
            [CompletionResult]::new('-j', '-j', [CompletionResultType]::ParameterName, 'Threads to use [default: one for each core]')
            [CompletionResult]::new('--jobs', '--jobs', [CompletionResultType]::ParameterName, 'Threads to use [default: one for each core]')
            [CompletionResult]::new('--discard-old-queues', '--discard-old-queues', [CompletionResultType]::ParameterName, 'Drop the spans that are queued for an endpoint which is no longer given')
            [CompletionResult]::new('--no-config', '--no-config', [CompletionResultType]::ParameterName, 'Read no config file')
            [CompletionResult]::new('--allow-unauthenticated', '--allow-unauthenticated', [CompletionResultType]::ParameterName, 'Listen beyond loopback without a token')
            [CompletionResult]::new('--keep-names', '--keep-names', [CompletionResultType]::ParameterName, 'Leave span names as they are')
            [CompletionResult]::new('--no-lift', '--no-lift', [CompletionResultType]::ParameterName, 'Do not give the root the trace''s input, output, session and user')
            [CompletionResult]::new('--only-genai', '--only-genai', [CompletionResultType]::ParameterName, 'Drop HTTP and database spans and reattach their children; drop traces with no GenAI span')
            [CompletionResult]::new('--drop-source', '--drop-source', [CompletionResultType]::ParameterName, 'Remove the source attributes that were translated in full')
            [CompletionResult]::new('--no-feedback', '--no-feedback', [CompletionResultType]::ParameterName, 'Leave out scores, labels and expectations, and make no call of a backend''s own API')
            [CompletionResult]::new('--price', '--price', [CompletionResultType]::ParameterName, 'Give each call that states no cost its list price')
            [CompletionResult]::new('--strict', '--strict', [CompletionResultType]::ParameterName, 'Exit 1 if anything was left untranslated or unpriced, or if stripping left free text')
            [CompletionResult]::new('--strip-content', '--strip-content', [CompletionResultType]::ParameterName, 'Remove prompts, answers, tool payloads, documents and credentials, and name the keys that still hold free text')
            [CompletionResult]::new('--strip-unknown', '--strip-unknown', [CompletionResultType]::ParameterName, 'As --strip-content, and also remove every key that is not known to hold no content')
            [CompletionResult]::new('--redact', '--redact', [CompletionResultType]::ParameterName, 'Replace API keys, passwords, email and IP addresses, and phone, card and account numbers with placeholders')
            [CompletionResult]::new('--pseudonymize', '--pseudonymize', [CompletionResultType]::ParameterName, 'Replace user and session ids with a hash, keyed by SPANGLISH_PSEUDONYM_KEY')
            [CompletionResult]::new('-q', '-q', [CompletionResultType]::ParameterName, 'Print nothing on standard error but errors')
            [CompletionResult]::new('--quiet', '--quiet', [CompletionResultType]::ParameterName, 'Print nothing on standard error but errors')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'spanglish;pull' {
            [CompletionResult]::new('--experiment-id', '--experiment-id', [CompletionResultType]::ParameterName, 'The MLflow experiment to read [default: MLFLOW_EXPERIMENT_ID]')
            [CompletionResult]::new('--project', '--project', [CompletionResultType]::ParameterName, 'The Phoenix project to read [default: PHOENIX_PROJECT_NAME, or else `default`]')
            [CompletionResult]::new('-H', '-H ', [CompletionResultType]::ParameterName, 'A header for every request; may be repeated')
            [CompletionResult]::new('--header', '--header', [CompletionResultType]::ParameterName, 'A header for every request; may be repeated')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long each attempt at a request may take [default: 30]')
            [CompletionResult]::new('-o', '-o', [CompletionResultType]::ParameterName, 'Write to this file: .jsonl, .json or .pb, then .gz or .zst [default: standard output]')
            [CompletionResult]::new('--output', '--output', [CompletionResultType]::ParameterName, 'Write to this file: .jsonl, .json or .pb, then .gz or .zst [default: standard output]')
            [CompletionResult]::new('--since', '--since', [CompletionResultType]::ParameterName, 'Only traces that started at this time or later: 2026-03-01, 2026-03-01T12:00+01:00, or an age such as 12h or 7d. A time with no zone is UTC')
            [CompletionResult]::new('--until', '--until', [CompletionResultType]::ParameterName, 'Only traces that started before this time')
            [CompletionResult]::new('--limit', '--limit', [CompletionResultType]::ParameterName, 'Only the newest N traces')
            [CompletionResult]::new('--retries', '--retries', [CompletionResultType]::ParameterName, 'How often to make a request again before giving up')
            [CompletionResult]::new('-j', '-j', [CompletionResultType]::ParameterName, 'Threads to use [default: one for each core]')
            [CompletionResult]::new('--jobs', '--jobs', [CompletionResultType]::ParameterName, 'Threads to use [default: one for each core]')
            [CompletionResult]::new('--resume', '--resume', [CompletionResultType]::ParameterName, 'Go on with the pull to this file that was interrupted')
            [CompletionResult]::new('-q', '-q', [CompletionResultType]::ParameterName, 'Print nothing on standard error but errors')
            [CompletionResult]::new('--quiet', '--quiet', [CompletionResultType]::ParameterName, 'Print nothing on standard error but errors')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'spanglish;generate' {
            [CompletionResult]::new('-o', '-o', [CompletionResultType]::ParameterName, 'Write into completions/, man/ and docs/ of this folder [default: standard output]')
            [CompletionResult]::new('--output', '--output', [CompletionResultType]::ParameterName, 'Write into completions/, man/ and docs/ of this folder [default: standard output]')
            [CompletionResult]::new('-j', '-j', [CompletionResultType]::ParameterName, 'Threads to use [default: one for each core]')
            [CompletionResult]::new('--jobs', '--jobs', [CompletionResultType]::ParameterName, 'Threads to use [default: one for each core]')
            [CompletionResult]::new('-q', '-q', [CompletionResultType]::ParameterName, 'Print nothing on standard error but errors')
            [CompletionResult]::new('--quiet', '--quiet', [CompletionResultType]::ParameterName, 'Print nothing on standard error but errors')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'spanglish;help' {
            [CompletionResult]::new('detect', 'detect', [CompletionResultType]::ParameterValue, 'Tell each file''s form, and the convention of its spans')
            [CompletionResult]::new('convert', 'convert', [CompletionResultType]::ParameterValue, 'Translate traces to MLflow''s schema, the GenAI conventions or OpenInference')
            [CompletionResult]::new('init', 'init', [CompletionResultType]::ParameterValue, 'Set up a lint gate that passes on these traces, and fails when they lose something')
            [CompletionResult]::new('lint', 'lint', [CompletionResultType]::ParameterValue, 'Check spans against what a backend or a convention requires')
            [CompletionResult]::new('diff', 'diff', [CompletionResultType]::ParameterValue, 'Compare what two or more dumps, or conventions, say of each kind of step')
            [CompletionResult]::new('show', 'show', [CompletionResultType]::ParameterValue, 'Draw each trace as a tree, with its timing, models, tokens and errors')
            [CompletionResult]::new('stats', 'stats', [CompletionResultType]::ParameterValue, 'Add up calls, tokens, cost and latency, in total or by group')
            [CompletionResult]::new('explain', 'explain', [CompletionResultType]::ParameterValue, 'Describe a lint rule, an attribute, a fact or a convention')
            [CompletionResult]::new('record', 'record', [CompletionResultType]::ParameterValue, 'Receive traces and logs by OTLP, and write them as JSON Lines')
            [CompletionResult]::new('send', 'send', [CompletionResultType]::ParameterValue, 'Send traces to OTLP backends, converting them for each on the way')
            [CompletionResult]::new('relay', 'relay', [CompletionResultType]::ParameterValue, 'Take live OTLP traffic, and deliver whole traces to backends, converted for each')
            [CompletionResult]::new('pull', 'pull', [CompletionResultType]::ParameterValue, 'Read traces from MLflow, Phoenix or Langfuse, with their feedback and tags')
            [CompletionResult]::new('generate', 'generate', [CompletionResultType]::ParameterValue, 'Write shell completions, man pages and the reference docs')
            [CompletionResult]::new('help', 'help', [CompletionResultType]::ParameterValue, 'Print this message or the help of the given subcommand(s)')
            break
        }
        'spanglish;help;detect' {
            break
        }
        'spanglish;help;convert' {
            break
        }
        'spanglish;help;init' {
            break
        }
        'spanglish;help;lint' {
            break
        }
        'spanglish;help;diff' {
            break
        }
        'spanglish;help;show' {
            break
        }
        'spanglish;help;stats' {
            break
        }
        'spanglish;help;explain' {
            break
        }
        'spanglish;help;record' {
            break
        }
        'spanglish;help;send' {
            break
        }
        'spanglish;help;relay' {
            break
        }
        'spanglish;help;pull' {
            break
        }
        'spanglish;help;generate' {
            break
        }
        'spanglish;help;help' {
            break
        }
    })

    $completions.Where{ $_.CompletionText -like "$wordToComplete*" } |
        Sort-Object -Property ListItemText
}
