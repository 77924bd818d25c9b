use serde_json::{Value, json};

use super::{Folder, captured, chat, failing, in_trace, messages};
use crate::support::{capture, captures, request, span, spanglish};

/// Wide characters, escape sequences, a failure and an orphan.
fn awkward() -> Folder {
    let question = messages(&[(
        "user",
        "東京の天気は？ 👩‍👩‍👧 \u{1b}[2J\u{7}\n\tそれから、大阪と名古屋と札幌と福岡と那覇の明日の天気も詳しく教えてください。",
    )]);
    let root =
        json!({"gen_ai.operation.name": "invoke_agent", "session.id": "s\u{1b}]0;title\u{7}"});
    let call = json!({"gen_ai.request.model": "通義千問-大規模言語モデル-最新版", "gen_ai.input.messages": question});
    let tool = json!({"gen_ai.operation.name": "execute_tool", "error.type": "Timeout"});
    let mut late = span(4, 99, "late\u{202e}\r\n", json!({}));
    late["startTimeUnixNano"] = "1700000000750000000".into();
    let spans = [
        span(1, 0, "天気予報エージェント 🌦️ とても長い名前のスパンです、本当に", root),
        chat(2, 1, call),
        failing(span(3, 1, "fetch\u{9b}31m", tool), "no answer\nin \u{1b}[31m30 s"),
        late,
    ];
    Folder::with(&[("a.json", &request(spans))])
}

#[test]
fn a_trace_is_drawn_narrow_and_wide() {
    let folder = Folder::with(&[("a.json", &captured("openinference-langchain-rag"))]);
    for columns in [50, 80, 140] {
        let shown = folder.run_at(columns, &["show", "a.json", "--messages"]).ok();
        insta::assert_snapshot!(format!("rag_{columns}"), shown);
    }
}

#[test]
fn wide_characters_fit_and_escape_sequences_are_text() {
    let folder = awkward();
    for columns in [30, 37, 55, 71, 80, 200] {
        let shown = folder.run_at(columns, &["show", "a.json", "--messages"]).ok();
        assert!(!shown.contains(|c: char| c.is_control() && c != '\n' || c == '\u{202e}'));
    }
    let shown = folder.run_at(80, &["show", "a.json", "--messages"]).ok();
    assert!(shown.contains(r"✗ Timeout: no answer in \u{1b}[31m30 s"));
    insta::assert_snapshot!("awkward", shown);
}

#[test]
fn every_weather_capture_has_the_true_totals_and_each_message_once() {
    for name in captures().iter().filter(|name| name.ends_with("-weather")) {
        let files = capture(name);
        let shown =
            spanglish(["show", "--messages"].into_iter().chain(files.iter().map(String::as_str)))
                .ok();
        assert!(
            shown.contains(" 149 tokens in") && shown.contains(" 29 tokens out"),
            "{name}: {shown}"
        );
        // ADK records no content by default.
        let times = usize::from(name != "google-adk-defaults-weather");
        for line in [
            "user      What is the weather",
            "assistant → get_weather(",
            "tool      ← ",
            "assistant It is 4 °C",
        ] {
            assert_eq!(shown.matches(line).count(), times, "{name}: {shown}");
        }
    }
}

#[test]
fn a_message_that_was_really_said_twice_is_shown_twice() {
    let call = |id, sent: &[_], answer| {
        let received = messages(&[("assistant", answer)]);
        chat(
            id,
            1,
            json!({"gen_ai.input.messages": messages(sent), "gen_ai.output.messages": received}),
        )
    };
    let history = [("user", "yes"), ("assistant", "Sure?"), ("user", "yes")];
    let dump = request([
        span(1, 0, "run", json!({})),
        call(2, &history[..1], "Sure?"),
        call(3, &history, "Done."),
    ]);
    let shown = Folder::with(&[("a.json", &dump)]).run(&["show", "a.json", "--messages"]).ok();
    assert!(
        shown.ends_with("\n\nuser      yes\nassistant Sure?\nuser      yes\nassistant Done.\n"),
        "{shown}"
    );
}

#[test]
fn a_deep_trace_keeps_its_names_within_the_width() {
    let dump = request((1..=3000).map(|id| span(id, id - 1, &format!("s{id}"), json!({}))));
    let shown = Folder::with(&[("a.json", &dump)]).run_at(80, &["show", "a.json"]).ok();
    let last = shown.lines().last().unwrap();
    assert!(last.starts_with("2999 ") && last.contains("└ span s3000"), "{last}");
}

fn many() -> Folder {
    let trace = |number: u64| -> Value {
        let call =
            in_trace(number << 56, chat(1, 0, json!({"session.id": format!("s{}", number % 5)})));
        if number == 7 { failing(call, "boom") } else { call }
    };
    Folder::with(&[("a.json", &request((1..=25).map(trace)))])
}

#[test]
fn options_choose_traces_and_the_rest_are_counted() {
    let folder = many();
    for (args, drawn, note) in [
        (&[][..], 10, "15 more traces"),
        (&["--limit", "24"], 24, "1 more trace not"),
        (&["--limit", "0"], 0, "25 more traces"),
        (&["--all"], 25, ""),
        (&["--errors"], 1, ""),
        (&["--session", "s2", "--limit", "2"], 2, "3 more traces"),
        (&["--session", "s1", "--errors"], 0, "no trace matches, of 25 read"),
        (&["--trace", "00000000000000000A"], 1, ""),
        (&["--trace", "tr-0a", "--trace", "0x0b"], 2, ""),
    ] {
        let run = folder.run(&[&["show", "a.json"], args].concat());
        assert!(
            run.stderr.contains(note) && run.stderr.is_empty() == note.is_empty(),
            "{args:?}: {}",
            run.stderr
        );
        assert_eq!(run.ok().matches("trace 0").count(), drawn, "{args:?}");
    }
}

#[test]
fn a_trace_id_that_is_absent_or_no_id_is_an_error() {
    for (id, cause) in [("ff", "no trace matches"), ("weather", "hex digits")] {
        let run = many().run(&["show", "a.json", "--trace", id]);
        assert!(run.code == 2 && run.stderr.contains(cause), "{}", run.stderr);
    }
}
