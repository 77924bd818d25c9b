//! What a team expects its application to do in each trace: `[[lint.expect]]` in the config.

use crate::commands::filter::Search;

#[derive(Debug)]
pub(super) struct Expectation {
    /// What findings and baselines call it.
    pub name: String,
    /// Without one, it holds for every GenAI trace.
    pub filter: Option<Search>,
    pub tools: Vec<String>,
    pub forbidden_tools: Vec<String>,
    pub tool_order: Vec<String>,
    pub max_model_calls: Option<u64>,
    pub max_tokens: Option<u64>,
    /// In US dollars.
    pub max_cost: Option<f64>,
}
