//! API keys, tokens, private keys and passwords: by their form, or by the name that they are given.

use std::ops::Range;

use memchr::memmem;

use super::super::escapes::{is_escape_letter, starts_word};
use super::super::key_words;
use super::{Hit, SecretKind, Text};

/// No provider's key is shorter, prefix included.
pub(super) const SHORTEST_TOKEN: usize = 20;
pub(super) const SHORTEST_PASSWORD: usize = 4;
/// For a key or a token that only its name shows.
const SHORTEST_SECRET: usize = 8;

/// How providers' keys start. A long, random part must follow.
#[rustfmt::skip]
const PREFIXES: &[&str] = &[
    // OpenAI, Anthropic, DeepSeek, OpenRouter, Langfuse; Stripe, ElevenLabs
    "sk-", "sk_", "rk_live_", "rk_test_", "whsec_",
    // Google; Bedrock
    "AIza", "GOCSPX-", "ABSK", "bedrock-api-key-",
    // Hugging Face, Groq, xAI, Perplexity, Replicate, NVIDIA, Fireworks, Cerebras, Together
    "hf_", "gsk_", "xai-", "pplx-", "r8_", "nvapi-", "fw_", "csk-", "tgp_v1_",
    // Databricks, LangSmith, Logfire, Pinecone, Tavily, Jina, Voyage, Firecrawl
    "dapi", "lsv2_", "pylf_", "pcsk_", "tvly-", "jina_", "pa-", "fc-",
    // GitHub, GitLab, npm, PyPI, Docker
    "ghp_", "gho_", "ghu_", "ghs_", "ghr_", "github_pat_", "glpat-", "npm_", "pypi-", "dckr_pat_",
    // Slack, Shopify, DigitalOcean, Notion, Linear, Supabase, Grafana, Sentry, Atlassian
    "xoxb-", "xoxp-", "xoxa-", "xoxs-", "xoxe-", "xapp-", "shpat_", "dop_v1_", "ntn_", "lin_api_",
    "sbp_", "sb_secret_", "glsa_", "glc_", "sntrys_", "ATATT",
];

/// What stands before the first long run of a token that has other bytes in it: Google's access
/// tokens, SendGrid's keys and Vault's tokens.
const DOTTED_PREFIXES: [&str; 3] = ["ya29.", "SG.", "hvs."];

fn is_token_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_')
}

fn is_bearer_byte(byte: u8) -> bool {
    is_token_byte(byte) || matches!(byte, b'.' | b'+' | b'/' | b'=' | b'~')
}

/// Tells a generated text from a name such as `sk-learn-compatible-estimator`.
fn looks_random(bytes: &[u8]) -> bool {
    const SHORTEST_RUN: usize = 10;
    let is_mixed = |run: &[u8]| {
        let count = |test: fn(&u8) -> bool| run.iter().filter(|&byte| test(byte)).count();
        count(u8::is_ascii_digit) > 0 || count(u8::is_ascii_uppercase) * 4 >= run.len()
    };
    bytes
        .split(|b| !b.is_ascii_alphanumeric())
        .any(|run| run.len() >= SHORTEST_RUN && is_mixed(run))
}

/// Looks at a long run of letters, digits, `-` and `_`.
pub(super) fn token(text: Text<'_>, run: Range<usize>) -> Option<Hit> {
    let bytes = text.bytes();
    let mut start = run.start + usize::from(is_escape_letter(bytes, run.start));
    // After `%3D` or `%20` in a URL.
    if text.before(start, 1) == b'%' {
        start += 2;
    }
    let (before, token) = (&bytes[..start], &bytes[start..run.end]);
    // Bounded, as every run of a long stretch of such bytes may come here.
    let with_dots = || {
        let rest = bytes[run.end..].iter().take(LONGEST_VALUE).take_while(|&&b| is_bearer_byte(b));
        let end = run.end + rest.count();
        text.run_start(end, end - run.end, |byte| byte == b'.')
    };
    let hit = |range| Some(Hit { range, kind: SecretKind::ApiKey });

    let is_aws_id = matches!(token, [b'A', b'K' | b'S', b'I', b'A', rest @ ..]
        if rest.len() == 16 && rest.iter().all(|b| b.is_ascii_uppercase() || b.is_ascii_digit()));
    if is_aws_id {
        return hit(start..run.end);
    }
    if token.starts_with(b"eyJ") {
        // A JSON Web Token. The run is its header or, where that is short, its claims.
        let header = text.run_start(start.saturating_sub(1), SHORTEST_TOKEN, is_token_byte);
        if text.before(start, 1) == b'.' && bytes[header..].starts_with(b"eyJ") {
            return hit(header..with_dots());
        }
        if bytes[run.end..].starts_with(b".ey") || bytes[run.end..].starts_with(b"..") {
            return hit(start..with_dots());
        }
    }
    if let Some(prefix) = DOTTED_PREFIXES.iter().find(|prefix| before.ends_with(prefix.as_bytes()))
        && starts_word(bytes, start - prefix.len())
        && looks_random(token)
    {
        return hit(start - prefix.len()..with_dots());
    }
    if matches!(before, [.., b'B' | b'b', b'e', b'a', b'r', b'e', b'r', b' ']) && !is_example(token)
    {
        return hit(start..with_dots());
    }
    if text.before(start, 1) == b'/' && is_webhook(before) {
        return hit(start..run.end);
    }
    // Telegram: the bot's number, a colon and the secret.
    if token.starts_with(b"AA") && text.before(start, 1) == b':' {
        let bot = text.run_start(start - 1, 12, |byte| byte.is_ascii_digit());
        if start - bot > 8 && token.len() >= 34 {
            return hit(bot..run.end);
        }
    }
    if let Some(kind) = announced(text, start).filter(|_| looks_random(token) && !is_example(token))
    {
        return Some(Hit { range: start..with_dots(), kind });
    }
    let has_prefix =
        |prefix: &&&str| prefix.as_bytes()[0] == token[0] && token.starts_with(prefix.as_bytes());
    let prefix = PREFIXES.iter().find(has_prefix)?;
    // In base64, a run starts after each `+` and `/`, and may start with anything.
    let is_in_base64 = matches!(text.before(start, 1), b'+' | b'/')
        && prefix.bytes().all(|byte| byte.is_ascii_alphabetic());
    let end = if *prefix == "ABSK" { with_dots() } else { run.end };
    let is_key =
        looks_random(&token[prefix.len()..]) || is_random_with_breaks(&token[prefix.len()..]);
    (is_key && !is_in_base64).then_some(start..end).and_then(hit)
}

/// The kind of credential that is named just before a token, with no `:` or `=` between them:
/// `--api-key …`, `my password is …` and `<apiKey>…`.
fn announced(text: Text<'_>, start: usize) -> Option<SecretKind> {
    let before = &text.bytes()[..start];
    let before = before.strip_suffix(b"`").unwrap_or(before);
    let gaps: [&[u8]; 4] = [b" is ", b" is: ", b" ", b">"];
    let end = gaps.iter().find_map(|gap| before.strip_suffix(*gap))?.len();
    if !may_end_a_name(&before[..end]) {
        return None;
    }
    let name_start = text.run_start(end, 32, |byte| is_token_byte(byte) || byte == b' ');
    let name = &text.text[name_start + usize::from(is_escape_letter(before, name_start))..end];
    named_by(name).or_else(|| name.ends_with("--token").then_some(SecretKind::ApiKey))
}

/// `at` is the `:` of what may be `curl -u user:password`.
#[inline]
pub(super) fn login_flag(text: Text<'_>, at: usize) -> Option<Hit> {
    if !text.before(at, 1).is_ascii_alphabetic() {
        return None;
    }
    let user = text.run_start(at, 64, |byte| is_token_byte(byte) || b".@\"'\\".contains(&byte));
    let before = &text.bytes()[..user];
    if !before.ends_with(b" -u ") && !before.ends_with(b" --user ") {
        return None;
    }
    let end =
        text.run_end(at + 1, |byte| byte > b' ' && byte.is_ascii() && !b"\"'`\\".contains(&byte));
    let password = &text.bytes()[at + 1..end];
    // `docker run -u` takes a user and a group, which is a plain word.
    let is_word = password.iter().all(u8::is_ascii_lowercase);
    (!is_word && !is_example(password))
        .then_some(Hit { range: at + 1..end, kind: SecretKind::Password })
}

/// A random text in which `-` and `_` happen to leave no long run.
fn is_random_with_breaks(bytes: &[u8]) -> bool {
    let changes = bytes.windows(2).filter(|pair| {
        pair[0].is_ascii_lowercase() && (pair[1].is_ascii_uppercase() || pair[1].is_ascii_digit())
    });
    changes.count() >= 4
}

/// Whether this is the start of a Slack or Discord webhook's URL, whose last part is its secret.
fn is_webhook(before: &[u8]) -> bool {
    let near = &before[before.len().saturating_sub(64)..];
    let url = near.rsplit(|&byte| !is_bearer_byte(byte)).next().unwrap_or_default();
    ["hooks.slack.com/", "/api/webhooks/"]
        .iter()
        .any(|host| memmem::find(url, host.as_bytes()).is_some())
}

/// `at` is the `V` of what may be `-----BEGIN RSA PRIVATE KEY-----`.
pub(super) fn private_key(text: Text<'_>, at: usize) -> Option<Hit> {
    const DASHES: &[u8] = b"-----";
    let bytes = text.bytes();
    if !bytes[at..].starts_with(b"VATE KEY") {
        return None;
    }
    let is_title = |byte: u8| byte.is_ascii_uppercase() || byte.is_ascii_digit() || byte == b' ';
    let title = text.run_start(at, 32, is_title);
    if !bytes[title..].starts_with(b"BEGIN ") || !bytes[..title].ends_with(DASHES) {
        return None;
    }
    let body = text.run_end(text.run_end(at, is_title), |byte| byte == b'-');
    let next_dashes = memmem::find(&bytes[body..], DASHES).map(|found| body + found);
    let end = match next_dashes.filter(|&dashes| bytes[dashes..].starts_with(b"-----END ")) {
        Some(dashes) if text.is_json || !bytes[body..dashes].contains(&b'"') => {
            text.run_end(text.run_end(dashes + DASHES.len(), is_title), |byte| byte == b'-')
        }
        // It was cut off, so take the lines that there are.
        _ => {
            let is_line_break = |byte| matches!(byte, b'\n' | b'\r' | b'\\');
            let first_line = text.run_end(body, |byte| byte == b' ');
            let end = text.run_end(first_line, |b| is_bearer_byte(b) || is_line_break(b));
            Some(text.run_start(end, end - body, is_line_break)).filter(|end| end - body > 16)?
        }
    };
    Some(Hit { range: title - DASHES.len()..end, kind: SecretKind::PrivateKey })
}

/// `at` is the `@` of what may be `scheme://user:password@host`.
pub(super) fn url_password(text: Text<'_>, at: usize) -> Option<Hit> {
    const LONGEST_USER_INFO: usize = 256;
    let bytes = text.bytes();
    let start =
        text.run_start(at, LONGEST_USER_INFO, |byte| byte > b' ' && !b"\"<>\\".contains(&byte));
    let user = start + memmem::rfind(&bytes[start..at], b"://")? + 3;
    let password = user + memchr::memchr(b':', &bytes[user..at])? + 1;
    // In `https://host:8080/@name` and `https://host/a:b@c`, the `@` is in the path.
    let after_port = text.run_end(password, |byte| byte.is_ascii_digit());
    let is_path = bytes[user..password].iter().any(|byte| b"/?[".contains(byte))
        || after_port > password && b"/?,'".contains(&text.at(after_port));
    (!is_path && password < at && !is_example(&bytes[password..at]))
        .then_some(Hit { range: password..at, kind: SecretKind::Password })
}

/// The kind of credential that a key, a header or a variable of this name holds.
pub(in super::super) fn named_by(name: &str) -> Option<SecretKind> {
    #[rustfmt::skip]
    const KEYS: &[&str] = &[
        "api", "access", "secret", "private", "account", "subscription", "license", "master",
        "signing", "encryption", "auth", "app", "admin",
    ];
    #[rustfmt::skip]
    const TOKENS: &[&str] = &[
        "access", "refresh", "auth", "api", "bearer", "session", "id", "security", "bot", "oauth",
        "secret", "client", "private", "csrf", "jwt", "tracking",
    ];
    if !may_end_a_name(name.as_bytes()) {
        return None;
    }
    let (last, before) = key_words::last_two(name.as_bytes());
    match last.as_str() {
        "password" | "passwd" | "passphrase" | "pgpassword" => Some(SecretKind::Password),
        "pass"
            if before
                .is_in(&["db", "database", "smtp", "mail", "admin", "user", "root", "proxy"]) =>
        {
            Some(SecretKind::Password)
        }
        // In capitals, it is the shell's working directory.
        "pwd" if !name.ends_with("PWD") => Some(SecretKind::Password),
        "secret" | "apikey" | "authorization" | "cookie" | "credential" | "credentials" => {
            Some(SecretKind::ApiKey)
        }
        "key" if before.is_in(KEYS) => Some(SecretKind::ApiKey),
        "token" if before.is_in(TOKENS) => Some(SecretKind::ApiKey),
        _ => None,
    }
}

/// A quick test of the last three letters, since every key and JSON member comes here.
#[inline]
fn may_end_a_name(name: &[u8]) -> bool {
    name.last_chunk::<3>().is_some_and(|end| {
        matches!(
            &end.map(|byte| byte | 0x20),
            b"ord"
                | b"swd"
                | b"ass"
                | b"pwd"
                | b"ase"
                | b"ret"
                | b"key"
                | b"ion"
                | b"kie"
                | b"ial"
                | b"als"
                | b"ken"
                | b"sig"
                | b"ure"
        )
    })
}

/// As [`named_by`]. A model's output is made of tokens too, so a bare `token` must look like a secret.
fn kind_of(name: &str, value: &[u8]) -> Option<SecretKind> {
    named_by(name).or_else(|| {
        let is_token = may_end_a_name(name.as_bytes()) && {
            let (last, before) = key_words::last_two(name.as_bytes());
            last.is_in(&["token", "sig"]) && !before.is_in(&["page", "next", "continuation"])
                || last.is_in(&["signature"]) && before.is_in(&["amz", "goog"])
        };
        (is_token && value.len() >= 16 && !value.contains(&b' ') && looks_random(value))
            .then_some(SecretKind::ApiKey)
    })
}

/// A value that stands for a secret and is none: `<your key>`, `${TOKEN}`, `****`, `YOUR_API_KEY`.
fn is_example(value: &[u8]) -> bool {
    let is_variable =
        value.contains(&b'_') && value.iter().all(|&b| b.is_ascii_uppercase() || b == b'_');
    let is_nothing = ["none", "null", "true", "false", "string"]
        .iter()
        .any(|word| value.eq_ignore_ascii_case(word.as_bytes()));
    is_variable
        || is_nothing
        || value.iter().all(|byte| b"*xX.".contains(byte))
        || matches!(
            value,
            [b'[', .., b']'] | [b'<', .., b'>'] | [b'{', .., b'}'] | [b'$', b'{', ..]
        )
        || matches!(value, [b'$', rest @ ..] if rest.iter().all(|&b| b.is_ascii_uppercase() || b == b'_'))
}

/// The length of `Bearer ` or the like at the start of a value. It stays, as it is no secret.
fn scheme_length(value: &[u8]) -> usize {
    let starts = |scheme: &&&str| {
        value.get(..scheme.len()).is_some_and(|s| s.eq_ignore_ascii_case(scheme.as_bytes()))
    };
    ["Bearer ", "Basic ", "Token ", "ApiKey "].iter().find(starts).map_or(0, |scheme| scheme.len())
}

/// A text that is a credential because of the key that it stands under.
pub(super) fn whole_value(name: &str, text: &str) -> Option<Hit> {
    let kind = kind_of(name, text.as_bytes())?;
    let start = scheme_length(text.as_bytes());
    let kind = if text.starts_with("-----BEGIN") { SecretKind::PrivateKey } else { kind };
    (!is_example(&text.as_bytes()[start..])).then_some(Hit { range: start..text.len(), kind })
}

/// A longer value is replaced up to this length.
const LONGEST_VALUE: usize = 16 * 1024;

/// `at` is the `:` or `=` of what may be `password = "…"`.
#[inline]
pub(super) fn assigned(text: Text<'_>, at: usize) -> Option<Hit> {
    let end = text.run_start(at, 64, |byte| matches!(byte, b' ' | b'"' | b'\'' | b'\\'));
    if may_end_a_name(&text.bytes()[..end]) { assigned_to(text, end, at) } else { None }
}

fn assigned_to(text: Text<'_>, name_end: usize, at: usize) -> Option<Hit> {
    let bytes = text.bytes();
    let name_start = text.run_start(name_end, 64, |byte| is_token_byte(byte) || byte == b' ');
    let name =
        text.text.get(name_start + usize::from(is_escape_letter(bytes, name_start))..name_end)?;
    match named_by(name) {
        Some(kind) if text.is_json => return Some(Hit { range: at..at, kind }),
        None if !key_words::last_two(name.as_bytes()).0.is_in(&["token", "sig", "signature"]) => {
            return None;
        }
        _ => {}
    }
    let opening = text.run_end(text.run_end(at + 1, |byte| byte == b' '), |byte| byte == b'\\');
    let quote = Some(text.at(opening)).filter(|byte| matches!(byte, b'"' | b'\''));
    let start = opening + usize::from(quote.is_some());
    let scheme = scheme_length(bytes.get(start..)?);
    let start = start + scheme;
    let belongs = |&&byte: &&u8| match quote {
        Some(quote) => byte >= b' ' && byte != quote && byte != b'\\',
        None => byte > b' ' && byte.is_ascii() && !b"\"'`\\&,;()".contains(&byte),
    };
    // An `=` or `:` inside a value that is refused comes here again, so the look ahead is short.
    let near = bytes[start..].iter().take(256).take_while(belongs).count();
    let value = &bytes[start..start + near];
    let kind = kind_of(name, value)?;
    let shortest = if kind == SecretKind::Password { SHORTEST_PASSWORD } else { SHORTEST_SECRET };
    // Without quotes, it may be the next word of a sentence or an expression in a program.
    let is_literal = quote.is_some()
        || scheme > 0
        || !value.contains(&b'[')
            && text.at(start + near) != b'('
            && (value.iter().any(u8::is_ascii_digit)
                || looks_random(value)
                || kind == SecretKind::Password
                    && value.iter().any(|byte| b"!#$%@^".contains(byte))
                || kind == SecretKind::Password
                    && text.at(at) == b'='
                    && matches!(text.before(name_start, 1), b';' | b'&' | b'?'));
    if !is_literal || value.len() < shortest || is_example(value) {
        return None;
    }
    let end = start + bytes[start..].iter().take_while(belongs).count();
    let end =
        if quote.is_some() { end } else { text.run_start(end, 1, |byte| b".}".contains(&byte)) };
    Some(Hit { range: start..end, kind })
}
