//! The `[transform]` table of the config.

use serde_json::json;

use super::chat;
use crate::support::{Run, command, finish, piped, request, span, spans};

const CONFIG: &str = "spanglish.toml";

/// Runs in a folder that has this file.
fn run_beside(name: &str, text: &str, args: &[&str]) -> Run {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), text).unwrap();
    let own = json!({"user.id": "u-314", "app.tenant": "acme", "app.remark": "ana@example.com called about A-17 and B-18"});
    let input = request([span(1, 0, "ask", own), chat(2, 1, &"Why? ".repeat(40), "Because.")]);
    let mut command = command();
    command
        .current_dir(folder.path())
        .args(args)
        .env(super::KEY_VARIABLE, "a made-up key for the tests");
    finish(&mut command, input.as_bytes())
}

fn convert(config: &str, flags: &[&str]) -> Run {
    run_beside(
        CONFIG,
        &format!("[transform]\n{config}"),
        &[&["convert", "-", "--to=genai,mlflow"], flags].concat(),
    )
}

#[test]
fn each_key_does_what_its_flag_does() {
    let plain = convert("", &[]).ok();
    let cases: [(&str, &[&str]); 13] = [
        ("keep-names = true", &["--keep-names"]),
        ("no-lift = true", &["--no-lift"]),
        ("drop-source = true", &["--drop-source"]),
        ("drop = ['app.*']", &["--drop=app.*"]),
        ("price = true", &["--price"]),
        ("strip-content = true", &["--strip-content"]),
        ("strip-content = true\nstrict = true", &["--strip-content", "--strict"]),
        ("strip-unknown = true", &["--strip-unknown"]),
        ("strip-unknown = true\nkeep = ['app.t*']", &["--strip-unknown", "--keep=app.t*"]),
        ("redact = true", &["--redact"]),
        (r"redact-patterns = ['A-\d+']", &[r"--redact-pattern=A-\d+"]),
        ("pseudonymize = true", &["--pseudonymize"]),
        ("max-value-bytes = 100", &["--max-value-bytes=100"]),
    ];
    for (config, flags) in cases {
        let (by_key, by_flag) = (convert(config, &[]), convert("", flags));
        assert_eq!((by_key.code, &by_key.stdout), (by_flag.code, &by_flag.stdout), "{config}");
        assert!(!by_key.stdout.is_empty() && by_key.stdout != plain, "{config}");
        assert_eq!(convert(config, &["--no-config"]).ok(), plain);
    }
}

#[test]
fn flags_add_to_the_file_and_replace_its_limit() {
    let both = convert(
        "redact-patterns = ['A-17']\nmax-value-bytes = 64",
        &["--redact-pattern=B-18", "--max-value-bytes=9999"],
    )
    .ok();
    assert!(
        both.contains("[EMAIL] called about [REDACTED] and [REDACTED]")
            && !both.contains("bytes cut"),
        "{both}"
    );
}

#[test]
fn a_file_of_prices_is_found_beside_the_config() {
    let folder = tempfile::tempdir().unwrap();
    let prices = "[[model]]\nname = 'gpt-4o'\ninput = 700000\noutput = 0";
    std::fs::write(folder.path().join("own.toml"), prices).unwrap();
    let config = folder.path().join(CONFIG);
    std::fs::write(&config, "[transform]\nprices = ['own.toml']").unwrap();
    let args = ["convert", "-", "--to=genai", "--config", config.to_str().unwrap()];
    let written = spans(&piped(args, request([chat(1, 0, "Why?", "Because.")])).ok());
    assert_eq!(written[0]["attributes"]["gen_ai.usage.cost"], 7.0);
}

#[test]
fn send_and_pyproject_have_the_table_too() {
    let args = ["send", "-", "--endpoint=http://127.0.0.1:4318", "--dry-run"];
    let run = run_beside("pyproject.toml", "[tool.spanglish.transform]\nredact = true", &args);
    assert!(run.code == 0 && run.stderr.contains("redacted (email 1)"), "{}", run.stderr);
}

#[test]
fn a_mistake_names_its_line_and_nothing_is_written() {
    let cases = [
        ("strip_content = true", "did you mean `strip-content`"),
        ("redact-patterns = ['(']", "does not compile"),
        ("max-value-bytes = 3", "at least 64"),
        ("redact = 'yes'", "expected a boolean"),
    ];
    for (config, cause) in cases {
        let run = convert(config, &[]);
        let said = run.stderr.replace('│', " ").split_whitespace().collect::<Vec<_>>().join(" ");
        assert!(run.code == 2 && run.stdout.is_empty(), "{config}");
        assert!(said.contains("spanglish.toml:2") && said.contains(cause), "{said}");
    }
}
