//! Providers' names, as the GenAI conventions spell them.

/// Each provider, the other names that SDKs give it, and the ends of its hosts' names.
const PROVIDERS: [(&str, &[&str], &[&str]); 15] = [
    ("openai", &[], &["api.openai.com"]),
    ("anthropic", &[], &["api.anthropic.com"]),
    (
        "gcp.gemini",
        &["gemini", "google.generative-ai", "google_genai", "google-gla", "googleai", "google_ai"],
        &["generativelanguage.googleapis.com"],
    ),
    (
        "gcp.vertex_ai",
        &[
            "vertex_ai",
            "vertexai",
            "vertex",
            "google.vertex",
            "google_vertexai",
            "google-vertex",
            "google-cloud",
            "vertex_ai_beta",
        ],
        &["aiplatform.googleapis.com"],
    ),
    ("gcp.gen_ai", &["google"], &[]),
    (
        "aws.bedrock",
        &[
            "bedrock",
            "aws",
            "amazon",
            "amazon-bedrock",
            "amazon_bedrock",
            "aws_bedrock",
            "bedrock_converse",
        ],
        &[],
    ),
    ("azure.ai.inference", &["az.ai.inference", "azure_ai"], &[".services.ai.azure.com"]),
    (
        "azure.ai.openai",
        &["azure", "az.ai.openai", "azure-openai", "azure_openai"],
        &[".openai.azure.com"],
    ),
    ("cohere", &[], &["api.cohere.com", "api.cohere.ai"]),
    ("deepseek", &[], &["api.deepseek.com"]),
    ("groq", &[], &["api.groq.com"]),
    ("ibm.watsonx.ai", &["watsonx"], &[]),
    ("mistral_ai", &["mistral", "mistralai"], &["api.mistral.ai"]),
    ("perplexity", &[], &["api.perplexity.ai"]),
    ("x_ai", &["xai"], &["api.x.ai"]),
];

/// The names of APIs that SDKs append to a provider's name, as in `openai.chat`.
const APIS: [&str; 6] =
    [".chat", ".responses", ".messages", ".completion", ".embedding", ".embeddings"];

/// The standard name of a provider, or an unknown one's name as it is.
pub(crate) fn provider_name(name: &str) -> &str {
    let bare = APIS.iter().find_map(|api| name.strip_suffix(api)).unwrap_or(name);
    // Whatever follows a provider's name is its API or its model's maker, as in `bedrock.anthropic`.
    // A company's name alone does not tell: `aws.sagemaker` is not Bedrock.
    let starts = name.rmatch_indices('.').map(|(dot, _)| &name[..dot]);
    let mut starts =
        starts.filter(|start| !matches!(*start, "aws" | "amazon" | "azure" | "google"));
    named(bare).or_else(|| of_host(name)).or_else(|| starts.find_map(named)).unwrap_or(bare)
}

/// Whether `name` tells which service it was, where `known` names only the company.
pub(super) fn narrows(name: &str, known: &str) -> bool {
    known == "gcp.gen_ai" && name.starts_with("gcp.")
}

fn named(name: &str) -> Option<&'static str> {
    let is_named = |known: &str| known.eq_ignore_ascii_case(name);
    let known = PROVIDERS.iter().find(|(standard, others, _)| {
        is_named(standard) || others.iter().any(|other| is_named(other))
    });
    known.map(|provider| provider.0)
}

/// The provider that serves a host or a URL.
pub(super) fn of_host(url: &str) -> Option<&'static str> {
    let host = url.split_once("://").map_or(url, |(_, rest)| rest).split(['/', ':']).next()?;
    if host.starts_with("bedrock-runtime.") {
        return Some("aws.bedrock");
    }
    let known = PROVIDERS.iter().find(|(_, _, hosts)| hosts.iter().any(|end| host.ends_with(end)));
    known.map(|provider| provider.0)
}
