//! What each backend's server asks of a client, and the variables that its own clients read.

use hyper::header::{AUTHORIZATION, HeaderName, HeaderValue};
use miette::miette;

use crate::commands::send::Recipient;
use crate::genai::backends::Target;
use crate::io::client::headers::{self, WORKSPACE};
use crate::io::client::{Address, Endpoint, Protocol, TracesPath};
use crate::io::transport::Variable;

pub(super) struct BackendPreset {
    /// The name of the target that is written for it.
    pub target: &'static str,
    pub traces_path: &'static str,
    /// The variables that name its server, the first that is set.
    server: &'static [&'static str],
    /// The variables for basic authentication, which wins over a token.
    login: Option<[&'static str; 2]>,
    token: Option<&'static str>,
    /// A header, and the variable that gives its value.
    place: Option<(HeaderName, &'static str)>,
    /// The variables for the certificates to trust, and for the client's own with its key.
    tls: Option<[&'static str; 2]>,
    fixed_header: Option<(&'static str, &'static str)>,
}

pub(super) static MLFLOW: BackendPreset = BackendPreset {
    target: "mlflow",
    traces_path: "/v1/traces",
    server: &["MLFLOW_TRACKING_URI"],
    login: Some(["MLFLOW_TRACKING_USERNAME", "MLFLOW_TRACKING_PASSWORD"]),
    token: Some("MLFLOW_TRACKING_TOKEN"),
    place: Some((WORKSPACE, "MLFLOW_WORKSPACE")),
    tls: Some(["MLFLOW_TRACKING_SERVER_CERT_PATH", "MLFLOW_TRACKING_CLIENT_CERT_PATH"]),
    fixed_header: None,
};

pub(super) static PHOENIX: BackendPreset = BackendPreset {
    target: "openinference",
    traces_path: "/v1/traces",
    server: &["PHOENIX_COLLECTOR_ENDPOINT"],
    login: None,
    token: Some("PHOENIX_API_KEY"),
    place: Some((headers::PROJECT, "PHOENIX_PROJECT_NAME")),
    tls: None,
    fixed_header: None,
};

pub(super) static DATABRICKS: BackendPreset = BackendPreset {
    target: "databricks",
    traces_path: "/api/2.0/otel/v1/traces",
    server: &["DATABRICKS_HOST"],
    login: None,
    token: Some("DATABRICKS_TOKEN"),
    place: None,
    tls: None,
    fixed_header: None,
};

static LANGFUSE: BackendPreset = BackendPreset {
    target: "langfuse",
    traces_path: "/api/public/otel/v1/traces",
    server: &["LANGFUSE_BASE_URL", "LANGFUSE_HOST"],
    login: Some(["LANGFUSE_PUBLIC_KEY", "LANGFUSE_SECRET_KEY"]),
    token: None,
    place: None,
    tls: None,
    // Without it, spans can take ten minutes to show.
    fixed_header: Some(("x-langfuse-ingestion-version", "4")),
};

/// Of several targets for one URL, the first here tells what the server is.
pub(super) static ALL: [&BackendPreset; 4] = [&DATABRICKS, &LANGFUSE, &MLFLOW, &PHOENIX];

impl BackendPreset {
    pub(super) fn of(targets: &[Target]) -> Option<&'static Self> {
        ALL.into_iter().find(|backend| backend.is_among(targets))
    }

    pub(super) fn is_among(&self, targets: &[Target]) -> bool {
        targets.iter().any(|target| target.name() == self.target)
    }

    /// The server that the environment names. MLflow's variable may name a file instead.
    pub(super) fn address(&self) -> Option<Address> {
        self.parse(&self.server_variable()?.value)
    }

    /// Where the server at this URL takes traces. With no URL, it is the server in the environment.
    pub(super) fn traces_url(&self, home: &str) -> Option<String> {
        let named = || Some(self.server_variable()?.value);
        let home = if home.is_empty() { named()? } else { home.to_owned() };
        let mut url = url::Url::parse(&home).ok().filter(|url| url.scheme().starts_with("http"))?;
        // People also give the URL that they send to, or its start.
        let path = url.path().trim_end_matches('/');
        let ends =
            self.traces_path.match_indices('/').skip(1).map(|(at, _)| &self.traces_path[..at]);
        let base = ends.chain([self.traces_path]).find_map(|start| path.strip_suffix(start));
        let path = format!("{}{}", base.unwrap_or(path), self.traces_path);
        url.set_path(&path);
        Some(url.into())
    }

    fn server_variable(&self) -> Option<Variable> {
        self.server.iter().find_map(|name| Variable::read(name))
    }

    fn parse(&self, url: &str) -> Option<Address> {
        let parse = |url: &str| {
            Address::parse(url, Protocol::HttpProtobuf, TracesPath::Always(self.traces_path), false)
        };
        // Databricks' tools take a host with no scheme.
        let is_host = !url.contains(['/', ':']) && url.contains('.');
        if is_host { parse(&format!("https://{url}")) } else { parse(url) }.ok()
    }

    /// Applies the backend's variables to the server that its own variable names. If that is not
    /// set, they are for the only server with this backend's target.
    pub(super) fn apply(
        &self,
        destinations: &mut [Recipient],
        warn: &dyn Fn(String),
    ) -> miette::Result<()> {
        let mut targeted = Vec::new();
        for Recipient { endpoint, .. } in
            destinations.iter_mut().filter(|one| self.is_among(&one.targets))
        {
            targeted.push(endpoint.address.clone());
            if let Some((name, value)) = self.fixed_header {
                endpoint.headers.insert(name, HeaderValue::from_static(value));
            }
        }
        let owner = match (self.server_variable(), targeted.split_first()) {
            (Some(variable), _) => self.parse(&variable.value),
            (None, Some((first, rest)))
                if rest.iter().all(|other| other.has_same_origin(first)) =>
            {
                Some(first.clone())
            }
            (None, _) => None,
        };
        let mut is_used = false;
        for Recipient { endpoint, .. } in destinations {
            if owner.as_ref().is_some_and(|owner| owner.has_same_origin(&endpoint.address)) {
                self.set_from_variables(endpoint)?;
                is_used = true;
            }
        }
        if let Some(unused) = self.authorization().filter(|_| !is_used && !targeted.is_empty()) {
            warn(format!(
                "{} is not used: it is for the server that {} names, or else for a sole {} endpoint",
                unused.name, self.server[0], self.target
            ));
        }
        Ok(())
    }

    /// The value of the header, under the name of the variable that holds its secret.
    fn authorization(&self) -> Option<Variable> {
        let basic = self.login.and_then(|[user, password]| {
            let (user, password) = (Variable::read(user)?, Variable::read(password)?);
            Some(Variable {
                value: headers::basic(&format!("{}:{}", user.value, password.value)),
                ..password
            })
        });
        let bearer =
            |token: Variable| Variable { value: format!("Bearer {}", token.value), ..token };
        basic.or_else(|| Variable::read(self.token?).map(bearer))
    }

    fn set_from_variables(&self, endpoint: &mut Endpoint) -> miette::Result<()> {
        let place =
            self.place.clone().and_then(|(header, name)| Some((header, Variable::read(name)?)));
        for (header, variable) in
            self.authorization().map(|value| (AUTHORIZATION, value)).into_iter().chain(place)
        {
            headers::set(&mut endpoint.headers, header, variable.value.as_bytes())
                .map_err(|cause| miette!("{}: {cause}", variable.name))?;
        }
        if let Some([authority, identity]) = self.tls.map(|names| names.map(Variable::read)) {
            endpoint.tls.authority = authority.or(endpoint.tls.authority.take());
            endpoint.tls.identity = identity.map(|file| (file.clone(), file));
        }
        Ok(())
    }
}
