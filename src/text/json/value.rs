//! The JSON value type and the ways to look into one and build one.

use super::{Arena, List, collect, cursor};

pub(crate) type Member<'a> = (&'a str, Json<'a>);

/// A JSON value. Looking into one never fails: what is not there is `Null`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Json<'a> {
    #[default]
    Null,
    Bool(bool),
    /// Kept as it was written, so that no digit is lost.
    Number(&'a str),
    String(&'a str),
    Array(&'a [Json<'a>]),
    Object(&'a [Member<'a>]),
}

impl<'a> Json<'a> {
    pub(crate) fn int(arena: &'a Arena, number: i64) -> Self {
        Json::Number(arena.alloc_str(itoa::Buffer::new().format(number)))
    }

    pub(crate) fn real(arena: &'a Arena, number: f64) -> Self {
        match serde_json::Number::from_f64(number) {
            Some(finite) => Json::Number(bumpalo::format!(in arena, "{}", finite).into_bump_str()),
            None => Json::String(super::write::non_finite_name(number)),
        }
    }

    pub(crate) fn array(arena: &'a Arena, items: impl IntoIterator<Item = Json<'a>>) -> Self {
        Json::Array(collect(arena, items))
    }

    #[inline]
    pub(crate) fn get(self, key: &str) -> Json<'a> {
        let found = self.members().iter().find(|(name, _)| *name == key);
        found.map_or(Json::Null, |&(_, value)| value)
    }

    /// The first of these members that is not null.
    pub(crate) fn any(self, keys: &[&str]) -> Json<'a> {
        let mut values = keys.iter().map(|key| self.get(key));
        values.find(|value| !value.is_null()).unwrap_or_default()
    }

    /// The value at a path of member names and array indexes, such as `choices.0.message`.
    pub(crate) fn at(self, path: &str) -> Json<'a> {
        let (mut value, mut rest) = (self, Some(path));
        // Most paths end at their first step, and steps are short, so a plain loop is fastest.
        while let Some(path) = rest.filter(|_| !value.is_null()) {
            let dot = path.bytes().position(|byte| byte == b'.');
            let step = &path[..dot.unwrap_or(path.len())];
            rest = dot.map(|dot| &path[dot + 1..]);
            value = match value {
                Json::Array(items) => {
                    let item = step.parse().ok().and_then(|index: usize| items.get(index));
                    item.copied().unwrap_or_default()
                }
                _ => value.get(step),
            };
        }
        value
    }

    /// Whether the member is there, even as null.
    pub(crate) fn has(self, key: &str) -> bool {
        self.members().iter().any(|(name, _)| *name == key)
    }

    pub(crate) fn items(self) -> &'a [Json<'a>] {
        match self {
            Json::Array(items) => items,
            _ => &[],
        }
    }

    pub(crate) fn members(self) -> &'a [Member<'a>] {
        match self {
            Json::Object(members) => members,
            _ => &[],
        }
    }

    pub(crate) fn is_null(self) -> bool {
        matches!(self, Json::Null)
    }

    pub(crate) fn is_object(self) -> bool {
        matches!(self, Json::Object(_))
    }

    /// Null, or a string, array or object with nothing in it.
    pub(crate) fn is_empty(self) -> bool {
        matches!(self, Json::Null | Json::String("") | Json::Array([]) | Json::Object([]))
    }

    pub(crate) fn non_null(self) -> Option<Json<'a>> {
        (!self.is_null()).then_some(self)
    }

    pub(crate) fn as_str(self) -> Option<&'a str> {
        match self {
            Json::String(text) => Some(text),
            _ => None,
        }
    }

    /// A finite number, also when a string spells it.
    pub(crate) fn as_f64(self) -> Option<f64> {
        let (Json::Number(digits) | Json::String(digits)) = self else {
            return None;
        };
        digits.trim().parse().ok().filter(|n: &f64| n.is_finite())
    }

    /// A whole number, also when it is spelled as a string or as `8.0`.
    pub(crate) fn as_i64(self) -> Option<i64> {
        let (Json::Number(digits) | Json::String(digits)) = self else {
            return None;
        };
        digits.trim().parse().ok().or_else(|| {
            let whole = |n: &f64| n.fract() == 0.0 && n.abs() < i64::MAX as f64;
            self.as_f64().filter(whole).map(|n| n as i64)
        })
    }

    /// A boolean, also when a string spells it.
    pub(crate) fn as_bool(self) -> Option<bool> {
        match self {
            Json::Bool(flag) => Some(flag),
            Json::String("true" | "True") => Some(true),
            Json::String("false" | "False") => Some(false),
            _ => None,
        }
    }

    /// Takes one layer of encoding off a string that holds a JSON object, array or string.
    pub(crate) fn decoded(self, arena: &'a Arena) -> Json<'a> {
        match self {
            Json::String(text) if text.trim_ascii_start().starts_with(['{', '[', '"']) => {
                cursor::parse(text, arena).unwrap_or(self)
            }
            _ => self,
        }
    }

    /// A string as it is, and anything else as JSON text.
    pub(crate) fn to_text(self, arena: &'a Arena) -> &'a str {
        self.as_str().unwrap_or_else(|| self.encode(arena))
    }

    /// Whether this value contains everything in `other`. Its objects may have more members.
    pub(crate) fn covers(self, other: Json<'_>) -> bool {
        match (self, other) {
            (Json::Object(mine), Json::Object(members)) => {
                // Members are mostly in the same order. Trying that first avoids quadratic time.
                members.iter().enumerate().all(|(index, &(key, value))| {
                    let beside = mine.get(index).filter(|(name, _)| *name == key);
                    beside.map_or_else(|| self.get(key), |m| m.1).covers(value)
                })
            }
            (Json::Array(mine), Json::Array(items)) => {
                mine.len() == items.len() && mine.iter().zip(items).all(|(a, b)| a.covers(*b))
            }
            _ => self == other,
        }
    }
}

impl<'a> From<&'a str> for Json<'a> {
    fn from(text: &'a str) -> Self {
        Json::String(text)
    }
}

impl<'a, T: Into<Json<'a>>> From<Option<T>> for Json<'a> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Json::Null, Into::into)
    }
}

/// Builds a JSON object.
pub(crate) struct Object<'a>(List<'a, Member<'a>>);

impl<'a> Object<'a> {
    pub(crate) fn new(arena: &'a Arena) -> Self {
        Object(List::with_capacity_in(4, arena))
    }

    /// Adds a member, unless its value is null.
    pub(crate) fn with(self, key: &'a str, value: impl Into<Json<'a>>) -> Self {
        match value.into() {
            Json::Null => self,
            value => self.with_nullable(key, value),
        }
    }

    pub(crate) fn with_nullable(mut self, key: &'a str, value: impl Into<Json<'a>>) -> Self {
        self.0.push((key, value.into()));
        self
    }

    pub(crate) fn with_all(mut self, members: impl IntoIterator<Item = Member<'a>>) -> Self {
        self.0.extend(members);
        self
    }

    pub(crate) fn build(self) -> Json<'a> {
        Json::Object(self.0.into_bump_slice())
    }
}

impl<'a> From<Object<'a>> for Json<'a> {
    fn from(object: Object<'a>) -> Self {
        object.build()
    }
}
