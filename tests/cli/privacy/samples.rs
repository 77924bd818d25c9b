//! Scores `--redact` on the model-labelled samples in `testdata/redaction`.

use serde_json::{Map, Value};

use super::attributes_after;
use crate::support::testdata;

struct Sample {
    text: String,
    expected: String,
    labelled: Vec<String>,
    is_known_wrong: bool,
}

/// A line with its random parts filled in.
fn filled(line: &str, random: &mut fastrand::Rng) -> String {
    let mut pieces = line.split('{');
    let mut text = pieces.next().unwrap().to_owned();
    for piece in pieces {
        let (code, rest) = piece.split_once('}').unwrap_or(("?", ""));
        let length = code.get(1..).and_then(|digits| digits.parse::<usize>().ok());
        let part: String = match (code.bytes().next(), length) {
            (None, _) => String::new(),
            _ if code == "n" => "\n".into(),
            (Some(b'a'), Some(length)) => (0..length).map(|_| random.alphanumeric()).collect(),
            (Some(b'h'), Some(length)) => (0..length).map(|_| random.digit(16)).collect(),
            (Some(b'U'), Some(length)) => {
                (0..length).map(|_| random.digit(36).to_ascii_uppercase()).collect()
            }
            _ => {
                text += &format!("{{{piece}");
                continue;
            }
        };
        text += &(part + rest);
    }
    text
}

fn samples(file: &str) -> Vec<Sample> {
    let mut random = fastrand::Rng::with_seed(16);
    let lines = std::fs::read_to_string(testdata("redaction").join(file)).unwrap();
    let sample = |line: &str| {
        let is_known_wrong = line.starts_with('!');
        let line = filled(&line[usize::from(is_known_wrong)..], &mut random);
        let mut sample = Sample {
            text: String::new(),
            expected: String::new(),
            labelled: Vec::new(),
            is_known_wrong,
        };
        for (index, piece) in line.split(['«', '»']).enumerate() {
            let label = piece.split_once(':').filter(|_| index % 2 == 1);
            sample.text += label.map_or(piece, |(_, value)| value);
            sample.expected += &label.map_or(piece.to_owned(), |(kind, _)| format!("[{kind}]"));
            sample.labelled.extend(label.map(|(_, value)| value.to_owned()));
        }
        sample
    };
    lines.lines().map(sample).collect()
}

/// The samples of both sets, without the known mistakes.
fn rightly_labelled() -> Vec<Sample> {
    let all = ["tuning.txt", "held-out.txt"].into_iter().flat_map(samples);
    all.filter(|sample| !sample.is_known_wrong).collect()
}

fn redacted(texts: impl Iterator<Item = String>) -> Vec<String> {
    let attributes: Map<_, _> =
        texts.enumerate().map(|(index, text)| (format!("app.{index}"), text.into())).collect();
    let after = attributes_after(attributes.into(), &["--redact"]);
    after.as_object().unwrap().values().map(|text| text.as_str().unwrap().to_owned()).collect()
}

/// Prints the score, which `--nocapture` shows.
fn check(file: &str) {
    let samples = samples(file);
    let outputs = redacted(samples.iter().map(|sample| sample.text.clone()));
    assert_eq!(outputs.len(), samples.len());
    let (mut values, mut missed, mut harmless, mut false_hits, mut surprises) =
        (0, 0, 0, 0, Vec::new());
    for (sample, output) in samples.iter().zip(outputs) {
        let is_right = output == sample.expected;
        values += sample.labelled.len();
        missed += sample.labelled.iter().filter(|value| output.contains(*value)).count();
        harmless += usize::from(sample.labelled.is_empty());
        false_hits += usize::from(sample.labelled.is_empty() && !is_right);
        if is_right == sample.is_known_wrong {
            surprises.push(format!("{}\n  -> {output}", sample.text));
        }
    }
    println!(
        "{file}: missed {missed} of {values} values; changed {false_hits} of {harmless} harmless texts"
    );
    assert!(surprises.is_empty(), "{}", surprises.join("\n"));
}

#[test]
fn the_tuning_samples_come_out_as_labelled() {
    check("tuning.txt");
}

#[test]
fn a_text_is_redacted_alike_at_any_depth_of_json_and_in_any_escaping() {
    // As Python, PHP, Go and .NET write strings, all in one.
    let escaped = |text: &str| {
        let unit = |unit: u16| match u8::try_from(unit) {
            Ok(b'/') => "\\/".to_owned(),
            Ok(byte) if byte == b' ' || byte.is_ascii_alphanumeric() => {
                char::from(byte).to_string()
            }
            _ => format!("\\u{unit:04x}"),
        };
        format!("\"{}\"", text.encode_utf16().map(unit).collect::<String>())
    };
    let plain = |text: &str| Value::from(text).to_string();
    let samples = rightly_labelled();
    let encoders: [&dyn Fn(&str) -> String; 2] = [&plain, &escaped];
    for (encode, depth) in encoders.into_iter().flat_map(|encode| [(encode, 1), (encode, 4)]) {
        let wrap = |text: String, _| format!("{{\"n\": 1.50, \"say\": [{}]}}", encode(&text));
        let outputs =
            redacted(samples.iter().map(|sample| (0..depth).fold(sample.text.clone(), wrap)));
        for (sample, output) in samples.iter().zip(outputs) {
            assert!(output.starts_with("{\"n\": 1.50, "), "{output}");
            let unwrap = |text: String, _| {
                serde_json::from_str::<Value>(&text).unwrap()["say"][0].as_str().unwrap().to_owned()
            };
            assert_eq!((0..depth).fold(output, unwrap), sample.expected, "at depth {depth}");
        }
    }
}

#[test]
fn redacting_twice_changes_nothing_more() {
    let once: Vec<_> = rightly_labelled().into_iter().map(|sample| sample.expected).collect();
    assert_eq!(redacted(once.iter().cloned()), once);
}

#[test]
fn the_held_out_samples_come_out_as_labelled() {
    check("held-out.txt");
}
