//! All of a page but its data, and the way in which the data is put into it.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use minijinja::{Environment, Value, context};

use crate::commands::reader::Reader;
use crate::text::terminal::{counted, printable};

const TEMPLATE: &str = include_str!("assets/page.html");
const SHARED_STYLE: &str = include_str!("assets/page.css");
const SHARED_SCRIPT: &str = include_str!("assets/page.js");
/// Stands for the data, which is written as it is read. Escaping keeps it out of a title.
const DATA: &str = "<data>";

/// What one kind of page adds to the template.
pub(super) struct Assets {
    pub kind: &'static str,
    pub body: &'static str,
    pub style: &'static str,
    pub scripts: &'static [&'static str],
}

/// The text before a page's data, and the text after it.
pub(super) fn around_data(assets: &Assets, reader: &Reader) -> (String, String) {
    // A browser hashes the text with plain line feeds, whatever the checkout had.
    let joined = |shared: &str, own: &[&str]| [shared, &own.concat()].concat().replace('\r', "");
    let style = joined(SHARED_STYLE, &[assets.style]);
    let script = joined(SHARED_SCRIPT, assets.scripts);
    let values = context! {
        kind => assets.kind,
        title => title(reader),
        version => env!("CARGO_PKG_VERSION"),
        style_hash => hash(&style),
        script_hash => hash(&script),
        style => Value::from_safe_string(style),
        script => Value::from_safe_string(script),
        body => Value::from_safe_string(assets.body.to_owned()),
        data => Value::from_safe_string(DATA.to_owned()),
    };
    let page = Environment::new().render_named_str("page.html", TEMPLATE, values);
    let page = page.expect("the template is fixed, and every test of a page renders it");
    let (before, after) = page.split_once(DATA).unwrap_or((&page, ""));
    (before.to_owned(), format!("{after}\n"))
}

fn hash(text: &str) -> Value {
    let digest = ring::digest::digest(&ring::digest::SHA256, text.as_bytes());
    Value::from_safe_string(format!("'sha256-{}'", STANDARD.encode(digest)))
}

/// A page is sent to others, so it names a file without the folders above it.
fn title(reader: &Reader) -> String {
    let files = reader.source.files();
    let name = match files.first().map_or("-", |file| &file.path) {
        "-" => "standard input",
        path => path.rsplit(['/', '\\']).next().unwrap_or(path),
    };
    match files.len().saturating_sub(1) as u64 {
        0 => printable(name).into_owned(),
        others => format!("{} and {}", printable(name), counted(others, "other file")),
    }
}

/// Appends an element that holds JSON. No text in the JSON can end the element, as it has no `<`.
pub(super) fn embed(class: &str, json: &[u8], out: &mut Vec<u8>) {
    out.extend(format!(r#"<script type="application/json" class="{class}">"#).bytes());
    let mut start = 0;
    for at in memchr::memchr_iter(b'<', json) {
        out.extend_from_slice(&json[start..at]);
        out.extend_from_slice(br"\u003c");
        start = at + 1;
    }
    out.extend_from_slice(&json[start..]);
    out.extend_from_slice(b"</script>\n");
}
