//! A convention's table, as the profile of a dump that uses all of it.

use super::kind::{Kind, Topic};
use super::profile::{Coverage, Profile, Spans, Via};
use crate::conventions::Convention;
use crate::explain::{Holder, builds_on, holders};
use crate::keys;
use crate::model::{Fact, Family};

impl Profile {
    pub(crate) fn of_convention(convention: &'static Convention) -> Self {
        let tables: Vec<_> = [convention].into_iter().chain(builds_on(convention)).collect();
        let mut profile =
            Profile { name: convention.name.to_owned(), is_table: true, ..Profile::default() };
        profile.conventions.extend(tables.iter().map(|table| (table.name, 1)));
        // Where no key names the operation, the facts on a span show it.
        let guesses = convention.guess_operation.is_some()
            || tables.iter().all(|table| table.operations.is_empty());
        for kind in Kind::ALL.into_iter().filter(|&kind| kind != Kind::Other) {
            let holders_of = |fact| -> Vec<_> {
                let all = tables.iter().flat_map(|table| holders_on(table, fact, kind.family()));
                all.filter(|holder| !holder.key.starts_with(keys::spanglish::PREFIX)).collect()
            };
            if kind != Kind::Trace && !guesses && holders_of(Fact::Operation).is_empty() {
                continue;
            }
            let of_kind = &mut profile.kinds[kind as usize];
            of_kind.spans = Spans::one(false);
            for topic in kind.topics() {
                let holders = match topic {
                    // These come from the steps, and an error's type from any span's exception.
                    Topic::Fact(fact)
                        if kind == Kind::Trace && (fact.is_usage() || fact.is_content()) =>
                    {
                        continue;
                    }
                    Topic::Fact(Fact::ErrorType) => continue,
                    Topic::Fact(fact) => holders_of(fact),
                    _ => continue,
                };
                let is_sum = topic == Topic::Fact(Fact::TotalTokens)
                    && !holders_of(Fact::OutputTokens).is_empty();
                of_kind.facts.extend(coverage(&holders, is_sum).map(|coverage| (topic, coverage)));
            }
        }
        profile
    }
}

fn holders_on(table: &Convention, fact: Fact, family: Option<Family>) -> Vec<Holder> {
    let either = |other| {
        let whole = holders(table, fact, family);
        if whole.is_empty() { holders(table, other, family) } else { whole }
    };
    match fact {
        Fact::Operation => {
            let keys = table.operations.iter();
            let naming = keys
                .filter(|(_, values)| values.iter().any(|value| Some(value.1.family()) == family));
            naming.map(|&(key, _)| Holder { key, is_inside: false }).collect()
        }
        Fact::Input => either(Fact::InputMessages),
        Fact::Output => either(Fact::OutputMessages),
        _ => holders(table, fact, family),
    }
}

/// A key of the fact's own makes those that only may have it inside beside the point.
fn coverage(holders: &[Holder], is_implied: bool) -> Option<Coverage> {
    let has_own = holders.iter().any(|holder| !holder.is_inside && !holder.key.contains('#'));
    let carrier = |holder: &Holder| {
        (if holder.is_inside { Via::Inside } else { Via::Attribute }, holder.key.to_owned())
    };
    let mut carriers: Vec<_> =
        holders.iter().filter(|holder| !has_own || !holder.is_inside).map(carrier).collect();
    if carriers.is_empty() && is_implied {
        carriers.push((Via::Implied, String::new()));
    }
    let carriers = carriers.into_iter().map(|carrier| (carrier, 1)).collect();
    Some(Coverage { spans: Spans::one(false), carriers, derivable: 0 })
        .filter(|found| !found.carriers.is_empty())
}
