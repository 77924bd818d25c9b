//! Checks a JSON value's shape, and tells the path to the first place that breaks it.

use std::fmt::{self, Write};

use crate::text::json::Json;

pub(super) type Checked = Result<(), Breach>;

#[derive(Debug)]
pub(super) struct Breach {
    /// From the inside out.
    steps: Vec<PathStep>,
    /// None if the value is missing.
    is: Option<&'static str>,
    pub wanted: &'static str,
}

#[derive(Debug)]
enum PathStep {
    Item(usize),
    Member(&'static str),
}

impl Breach {
    pub(super) fn new(json: Json<'_>, wanted: &'static str) -> Self {
        let is = match json {
            Json::Null => "null",
            Json::Bool(_) => "a boolean",
            Json::Number(_) => "a number",
            Json::String(_) => "a string",
            Json::Array(_) => "an array",
            Json::Object(_) => "an object",
        };
        Breach { steps: Vec::new(), is: Some(is), wanted }
    }

    fn under(mut self, step: PathStep) -> Self {
        self.steps.push(step);
        self
    }

    /// The innermost member's name, which is the same for each repeat of one bug.
    pub(super) fn member(&self) -> &'static str {
        let name =
            |step: &PathStep| if let PathStep::Member(name) = step { Some(*name) } else { None };
        self.steps.iter().find_map(name).unwrap_or_default()
    }
}

/// `$[0].parts` is missing
impl fmt::Display for Breach {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut path = String::from("$");
        for step in self.steps.iter().rev() {
            match step {
                PathStep::Item(index) => write!(path, "[{index}]")?,
                PathStep::Member(name) => write!(path, ".{name}")?,
            }
        }
        match self.is {
            Some(is) => write!(formatter, "`{path}` is {is}, not {}", self.wanted),
            None => write!(formatter, "`{path}` is missing"),
        }
    }
}

fn expect(holds: bool, json: Json<'_>, wanted: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(Breach::new(json, wanted)) }
}

pub(super) fn anything(_: Json<'_>) -> Checked {
    Ok(())
}

pub(super) fn string(json: Json<'_>) -> Checked {
    expect(json.as_str().is_some(), json, "a string")
}

pub(super) fn number(json: Json<'_>) -> Checked {
    expect(matches!(json, Json::Number(_)), json, "a number")
}

pub(super) fn object(json: Json<'_>) -> Checked {
    expect(json.is_object(), json, "an object")
}

/// An array whose items all pass.
pub(super) fn each<'a>(json: Json<'a>, check: impl Fn(Json<'a>) -> Checked) -> Checked {
    expect(matches!(json, Json::Array(_)), json, "an array")?;
    let mut items = json.items().iter().enumerate();
    items.try_for_each(|(index, &item)| check(item).map_err(|it| it.under(PathStep::Item(index))))
}

/// An object with this member, which passes.
pub(super) fn member<'a>(
    json: Json<'a>,
    name: &'static str,
    check: impl Fn(Json<'a>) -> Checked,
) -> Checked {
    object(json)?;
    let checked = match json.members().iter().find(|member| member.0 == name) {
        Some(&(_, value)) => check(value),
        None => Err(Breach { steps: Vec::new(), is: None, wanted: "" }),
    };
    checked.map_err(|breach| breach.under(PathStep::Member(name)))
}

/// The same, but the member may be absent or null.
pub(super) fn optional<'a>(
    json: Json<'a>,
    name: &'static str,
    check: impl Fn(Json<'a>) -> Checked,
) -> Checked {
    if json.get(name).is_null() { Ok(()) } else { member(json, name, check) }
}
