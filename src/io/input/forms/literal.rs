//! Reads values as Python's `repr` and Node's `console.dir` print them. pandas saves lists and dicts
//! to CSV that way, and ClickHouse's text formats are close enough. The two notations don't
//! conflict, so one parser takes both.

use crate::text::json::{Arena, DEFAULT_MAX_DEPTH, Json, collect};

pub(super) struct Literal<'a> {
    pub value: Json<'a>,
    /// Whether the printer left something out, as in `[Object]` or `... 3 more items`.
    pub is_shortened: bool,
}

/// Parses a text that holds exactly one value.
pub(super) fn parse<'a>(text: &'a str, arena: &'a Arena) -> Option<Literal<'a>> {
    let mut parser = Parser { rest: text, arena, is_shortened: false };
    let value = parser.value(DEFAULT_MAX_DEPTH)?;
    parser.rest.trim().is_empty().then_some(Literal { value, is_shortened: parser.is_shortened })
}

/// Opens a string that holds a list or an object, as JSON or as it was printed.
pub(super) fn decoded<'a>(json: Json<'a>, arena: &'a Arena) -> Json<'a> {
    match json.decoded(arena) {
        Json::String(text) if json == Json::String(text) && text.starts_with(['{', '[']) => {
            parse(text, arena).filter(|whole| !whole.is_shortened).map_or(json, |whole| whole.value)
        }
        decoded => decoded,
    }
}

struct Parser<'a> {
    rest: &'a str,
    arena: &'a Arena,
    is_shortened: bool,
}

impl<'a> Parser<'a> {
    fn peek(&mut self) -> Option<char> {
        self.rest = self.rest.trim_start();
        self.rest.chars().next()
    }

    fn eat(&mut self, token: &str) -> bool {
        self.peek();
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn take_while(&mut self, is_wanted: impl Fn(char) -> bool) -> &'a str {
        let end = self.rest.find(|next| !is_wanted(next)).unwrap_or(self.rest.len());
        let taken;
        (taken, self.rest) = self.rest.split_at(end);
        taken
    }

    fn word(&mut self) -> &'a str {
        self.take_while(|next| next.is_alphanumeric() || "_$.+-".contains(next))
    }

    /// Passes a note in brackets, and gives its text.
    fn note(&mut self, close: char) -> Option<&'a str> {
        let note;
        (note, self.rest) = self.rest.get(1..)?.split_once(close)?;
        Some(note)
    }

    fn value(&mut self, depth: usize) -> Option<Json<'a>> {
        let depth = depth.checked_sub(1)?;
        match self.peek()? {
            '\'' | '"' | '`' => self.string().map(Json::String),
            '{' => self.object(depth),
            '[' if self.is_at_placeholder() => {
                let is_prefix = self.note(']')?.ends_with("null prototype");
                if is_prefix && self.peek() == Some('{') {
                    return self.object(depth);
                }
                self.is_shortened = true;
                Some(Json::Null)
            }
            '[' => self.list("[", "]", depth).map(Json::Array),
            '(' => self.list("(", ")", depth).map(Json::Array),
            // Node's `<ref *1> {...}`, or Python's `<Kind.LLM: 'llm'>`.
            '<' => match self.note('>')? {
                note if note.starts_with("ref *") => self.value(depth),
                note => Some(Json::String(note.split('\'').nth(1).unwrap_or(note))),
            },
            _ => self.named(depth),
        }
    }

    /// Node prints a class's name for what lies too deep: `[Object]`, `[Array]`, `[TraceState]`.
    fn is_at_placeholder(&self) -> bool {
        let inside = &self.rest[1..];
        let end = inside.find(|next: char| !next.is_ascii_alphanumeric()).unwrap_or(0);
        let (name, after) = inside.split_at(end);
        name.starts_with(|first: char| first.is_ascii_uppercase())
            && !matches!(name, "None" | "True" | "False" | "NaN" | "Infinity" | "NULL")
            && after.starts_with([']', ':', ' '])
    }

    /// A number, a constant, a call such as `UUID('...')`, or an object behind its class's name.
    fn named(&mut self, depth: usize) -> Option<Json<'a>> {
        let word = self.word();
        Some(match word {
            "" => return None,
            "None" | "null" | "NULL" | "undefined" | "NaT" => Json::Null,
            "True" | "true" | "np.True_" => Json::Bool(true),
            "False" | "false" | "np.False_" => Json::Bool(false),
            "nan" | "NaN" => Json::String("NaN"),
            "inf" | "Infinity" => Json::String("Infinity"),
            "-inf" | "-Infinity" => Json::String("-Infinity"),
            "b" | "u" if self.rest.starts_with(['\'', '"']) => Json::String(self.string()?),
            _ if word.starts_with(|first: char| first.is_ascii_digit() || first == '-') => {
                // JavaScript ends a BigInt with `n`, and NumPy a whole float with a dot.
                let digits = word.trim_end_matches(['n', '.']);
                match crate::text::json::parse(digits, self.arena) {
                    Ok(number @ Json::Number(_)) => number,
                    _ => return None,
                }
            }
            _ if self.rest.starts_with('(') => self.call(word, depth)?,
            _ if self.rest.starts_with(" {") => self.object(depth)?,
            // The value of a keyword argument, as in `dtype=object`.
            _ if self.rest.starts_with('=') => {
                self.eat("=");
                self.value(depth)?;
                Json::Null
            }
            _ if self.rest.starts_with(')') => Json::String(word),
            _ => return None,
        })
    }

    /// A call stands for its first argument, and a date for its text.
    fn call(&mut self, name: &str, depth: usize) -> Option<Json<'a>> {
        let start = self.rest;
        let arguments = self.list("(", ")", depth)?;
        // Node's `Map(2) {...}` and `Uint8Array(2) [...]`.
        if self.rest.starts_with(" {") || self.rest.starts_with(" [") {
            return self.value(depth);
        }
        if name != "datetime.datetime" {
            return Some(arguments.first().copied().unwrap_or_default());
        }
        let source = start[..start.len() - self.rest.len()].to_ascii_lowercase();
        let zone = if source.contains("utc") || source.contains("tzinfo(0)") { "Z" } else { "" };
        let [year, month, day, hour, minute, second, micros] = std::array::from_fn(|index| {
            arguments.get(index).and_then(|number| number.as_i64()).unwrap_or(0)
        });
        let time = format!("{hour:02}:{minute:02}:{second:02}.{micros:06}{zone}");
        Some(Json::String(self.arena.alloc_str(&format!("{year:04}-{month:02}-{day:02}T{time}"))))
    }

    /// Passes `... 3 more items`, or NumPy's bare `...`.
    fn eat_ellipsis(&mut self) -> bool {
        let found = self.eat("...");
        if found {
            self.is_shortened = true;
            self.take_while(|next| next == ' ' || next.is_ascii_alphanumeric());
        }
        found
    }

    /// NumPy puts no commas between the items of an array.
    fn list(&mut self, open: &str, close: &str, depth: usize) -> Option<&'a [Json<'a>]> {
        let mut items = Vec::new();
        self.eat(open);
        while !self.eat(close) {
            if !self.eat_ellipsis() {
                items.push(self.value(depth)?);
            }
            self.eat(",");
        }
        Some(collect(self.arena, items))
    }

    fn object(&mut self, depth: usize) -> Option<Json<'a>> {
        let mut members = Vec::new();
        self.eat("{");
        while !self.eat("}") {
            let key = match self.peek()? {
                '\'' | '"' | '`' => self.string()?,
                '[' => self.note(']')?,
                _ => Some(self.word()).filter(|word| !word.is_empty())?,
            };
            (self.eat(":") || self.eat("=>")).then_some(())?;
            members.push((key, self.value(depth)?));
            (self.eat(",") || self.peek() == Some('}')).then_some(())?;
        }
        Some(Json::Object(collect(self.arena, members)))
    }

    /// Node splits a long string at its line breaks, and joins the pieces with `+`.
    fn string(&mut self) -> Option<&'a str> {
        let mut text = String::new();
        loop {
            let quote = self.peek().filter(|quote| "'\"`".contains(*quote))?;
            self.rest = &self.rest[1..];
            loop {
                let end = self.rest.find([quote, '\\'])?;
                text.push_str(&self.rest[..end]);
                let is_closed = self.rest[end..].starts_with(quote);
                self.rest = &self.rest[end + 1..];
                if is_closed {
                    break;
                }
                text.push(self.escape()?);
            }
            if self.rest.starts_with("...") {
                self.eat_ellipsis();
            }
            if !self.rest.starts_with(" +") {
                return Some(self.arena.alloc_str(&text));
            }
            self.eat("+");
        }
    }

    fn escape(&mut self) -> Option<char> {
        let letter = self.rest.chars().next()?;
        self.rest = &self.rest[letter.len_utf8()..];
        let code = match letter {
            'x' => self.hex(2)?,
            'u' => self.hex(4)?,
            'U' => self.hex(8)?,
            'n' => return Some('\n'),
            'r' => return Some('\r'),
            't' => return Some('\t'),
            'b' => return Some('\u{8}'),
            'f' => return Some('\u{c}'),
            'v' => return Some('\u{b}'),
            '0' => return Some('\0'),
            other => return Some(other),
        };
        Some(char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER))
    }

    fn hex(&mut self, digits: usize) -> Option<u32> {
        let code;
        (code, self.rest) = self.rest.split_at_checked(digits)?;
        u32::from_str_radix(code, 16).ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn as_json(text: &str) -> Option<(String, bool)> {
        parse(text, &Arena::new()).map(|literal| (literal.value.to_string(), literal.is_shortened))
    }

    #[test]
    fn python_values_become_json() {
        let text = r#"{'a': [None, True, -1.5e-07], 'b': "it's\x07", 1: (UUID('u'), <K.A: 'a'>)}"#;
        let json = r#"{"a":[null,true,-1.5e-07],"b":"it's\u0007","1":["u","a"]}"#;
        assert_eq!(as_json(text), Some((json.into(), false)));
    }

    #[test]
    fn numpy_arrays_and_dates_become_lists_and_text() {
        let text =
            "[{'a': array(['x'], dtype=object)}\n {'t': datetime.datetime(1970, 1, 1, 0, 1)}]";
        let json = r#"[{"a":["x"]},{"t":"1970-01-01T00:01:00.000000"}]"#;
        assert_eq!(as_json(text), Some((json.into(), false)));
    }

    #[test]
    fn node_joins_the_lines_of_a_string() {
        let text = "Span { a: 'x\\n' +\n `it's \"y\"`, b: undefined, c: Map(1) { 'k' => 2n } }";
        let json = r#"{"a":"x\nit's \"y\"","b":null,"c":{"k":2}}"#;
        assert_eq!(as_json(text), Some((json.into(), false)));
    }

    #[test]
    fn what_node_leaves_out_is_noticed() {
        for (text, json) in [
            ("{ a: [Array] }", r#"{"a":null}"#),
            ("[ 1,\n ... 3 more items\n ]", "[1]"),
            ("[ 'ab'... 3 more characters, 'c' ]", r#"["ab","c"]"#),
        ] {
            assert_eq!(as_json(text), Some((json.into(), true)), "{text}");
        }
    }

    #[test]
    fn prose_and_cut_or_endless_values_are_refused() {
        for text in ["[see below]", "{name}", "['a", "{'a': 1", &"[".repeat(100_000)] {
            assert_eq!(as_json(text), None);
        }
    }
}
