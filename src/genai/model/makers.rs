//! Which provider a model's name points to, for finding its price when a span names no provider.

/// The starts of names that only the maker's own service uses. Open models are not here, since anyone
/// may serve those, at any price.
const MAKERS: [(&str, &[&str]); 6] = [
    (
        "openai",
        &[
            "gpt-3",
            "gpt-4",
            "gpt-5",
            "chatgpt-",
            "o1",
            "o3",
            "o4",
            "text-embedding-3",
            "text-embedding-ada",
        ],
    ),
    ("anthropic", &["claude-"]),
    ("gcp.gemini", &["gemini-", "models/gemini-"]),
    ("x_ai", &["grok-"]),
    ("deepseek", &["deepseek-chat", "deepseek-reasoner"]),
    (
        "mistral_ai",
        &[
            "mistral-large-",
            "mistral-medium-",
            "mistral-small-latest",
            "codestral-latest",
            "mistral-embed",
        ],
    ),
];

/// The provider's name as the GenAI conventions spell it.
pub(crate) fn maker_of(model: &str) -> Option<&'static str> {
    let makes = |starts: &[&str]| starts.iter().any(|start| model.starts_with(start));
    // A cloud's own version mark, as in `claude-opus-4@20250514`, shows that the maker did not serve it.
    MAKERS.iter().find(|(_, starts)| makes(starts) && !model.contains('@')).map(|maker| maker.0)
}
