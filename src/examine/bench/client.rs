//! One connection to an endpoint, over which the SPARQL protocol's requests go.

use std::io::{self, Read};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use oxiri::Iri;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use ureq::config::Config;
use ureq::http::{Request as HttpRequest, Response, Uri, header};
use ureq::tls::{RootCerts, TlsConfig};
use ureq::unversioned::resolver::{DefaultResolver, ResolvedSocketAddrs, Resolver};
use ureq::unversioned::transport::{DefaultConnector, NextTimeout};
use ureq::{Agent, Body};

use super::endpoint::{Endpoint, origin};
use crate::examine::queries::workload::Form;

const MAX_REDIRECTS: usize = 5;
/// How much of an error's text is read.
const MAX_ERROR_BYTES: u64 = 64 << 10;

/// An operation, encoded once so that sending it costs little.
pub(super) struct Request {
    body: String,
    accept: &'static str,
    is_update: bool,
}

impl Request {
    pub(super) fn query(sparql: &str) -> Self {
        let accept = match Form::of(sparql) {
            Form::Select | Form::Ask => "application/sparql-results+json",
            Form::Construct => "application/n-triples, text/plain;q=0.9, text/turtle;q=0.8",
        };
        let body = format!("query={}", utf8_percent_encode(sparql, NON_ALPHANUMERIC));
        Self { body, accept, is_update: false }
    }

    /// It goes as it is, since servers cap the size of forms.
    pub(super) fn update(sparql: String) -> Self {
        Self { body: sparql, accept: "*/*", is_update: true }
    }
}

/// Why there is no whole answer. The texts may hold anything that a server said.
#[derive(Debug)]
pub(super) enum Failure {
    TimedOut,
    /// Nothing listens on the port.
    Refused,
    /// There was no connection for another reason, or it broke before the reply began.
    NoReply(String),
    /// An HTTP status other than success, and the reply's text.
    Status(u16, String),
    /// A reply that was cut or malformed, or a redirect that is not followed.
    BadReply(String),
}

impl Failure {
    pub(super) fn describe(&self) -> String {
        match self {
            Self::TimedOut => "no whole reply within the time limit".to_owned(),
            Self::Refused => "the connection was refused".to_owned(),
            Self::NoReply(cause) => format!("no reply: {cause}"),
            Self::Status(status, text) if text.trim().is_empty() => format!("HTTP {status}"),
            Self::Status(status, text) => format!("HTTP {status}: {text}"),
            Self::BadReply(cause) => cause.clone(),
        }
    }
}

/// An error while the body is read.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match ureq::Error::from(error) {
            ureq::Error::Timeout(_) => Self::TimedOut,
            ureq::Error::Io(error) if error.kind() == io::ErrorKind::OutOfMemory => {
                Self::BadReply("the reply has a term or a row that is too long to hold".to_owned())
            }
            error => Self::BadReply(format!("the reply was cut short: {}", cause(error))),
        }
    }
}

fn cause(error: ureq::Error) -> String {
    match error {
        ureq::Error::Io(error) => error.to_string(),
        error => error.to_string(),
    }
}

/// Looks the host up once. The default starts a thread for that in each request, which takes longer than a quick
/// query. A client has one origin, so one answer is enough.
#[derive(Debug, Default)]
struct ResolveOnce(OnceLock<ResolvedSocketAddrs>);

impl Resolver for ResolveOnce {
    fn resolve(
        &self,
        url: &Uri,
        config: &Config,
        limit: NextTimeout,
    ) -> Result<ResolvedSocketAddrs, ureq::Error> {
        if let Some(known) = self.0.get() {
            return Ok(known.clone());
        }
        let found = DefaultResolver::default().resolve(url, config, limit)?;
        Ok(self.0.get_or_init(|| found).clone())
    }
}

pub(super) struct Client {
    agent: Agent,
    endpoint: Endpoint,
}

impl Client {
    pub(super) fn new(endpoint: &Endpoint) -> Self {
        let roots = &endpoint.roots;
        #[allow(deprecated, reason = "the other provider, AWS-LC, takes minutes to build")]
        let tls = TlsConfig::builder()
            .unversioned_rustls_crypto_provider(Arc::new(rustls::crypto::ring::default_provider()))
            .root_certs(if roots.is_empty() { RootCerts::WebPki } else { RootCerts::new_with_certs(roots) });
        let config = Config::builder()
            // The default would take a proxy from the environment.
            .proxy(None)
            .max_redirects(0)
            .http_status_as_error(false)
            .user_agent(concat!("kgsynth/", env!("CARGO_PKG_VERSION")))
            .tls_config(tls.build());
        let agent = Agent::with_parts(config.build(), DefaultConnector::default(), ResolveOnce::default());
        Self { agent, endpoint: endpoint.clone() }
    }

    /// Returns a successful reply, whose body is yet to be read. Reading it fails at the deadline too.
    pub(super) fn send(&self, request: &Request, deadline: Instant) -> Result<Response<Body>, Failure> {
        let (mut url, mut is_post) = (self.endpoint.url.clone(), true);
        for _ in 0..=MAX_REDIRECTS {
            let mut reply = self.exchange(&url, request, is_post, deadline).map_err(|error| match error {
                ureq::Error::Timeout(_) => Failure::TimedOut,
                ureq::Error::Io(error) if error.kind() == io::ErrorKind::ConnectionRefused => {
                    Failure::Refused
                }
                error => Failure::NoReply(cause(error)),
            })?;
            let status = reply.status().as_u16();
            match (status, header_text(&reply, "location")) {
                (200..=299, _) => return Ok(reply),
                // A server may say this of a request that it has carried out.
                (301..=303, Some(_)) if request.is_update => {
                    return Err(Failure::BadReply(format!(
                        "a redirect with HTTP {status} is not followed, since the update might be carried out twice"
                    )));
                }
                (301..=303 | 307 | 308, Some(location)) => url = redirected(&url, &location)?,
                _ => {
                    let mut text = Vec::new();
                    // The status says enough if the text does not arrive.
                    reply.body_mut().as_reader().take(MAX_ERROR_BYTES).read_to_end(&mut text).ok();
                    return Err(Failure::Status(status, String::from_utf8_lossy(&text).into_owned()));
                }
            }
            is_post &= status != 303;
        }
        Err(Failure::BadReply(format!("more than {MAX_REDIRECTS} redirects")))
    }

    fn exchange(
        &self,
        url: &Uri,
        request: &Request,
        is_post: bool,
        deadline: Instant,
    ) -> Result<Response<Body>, ureq::Error> {
        let mut head = HttpRequest::builder().uri(url).header(header::ACCEPT, request.accept);
        if let Some(authorization) = &self.endpoint.authorization {
            head = head.header(header::AUTHORIZATION, authorization);
        }
        let left = Some(deadline.saturating_duration_since(Instant::now()).max(Duration::from_millis(1)));
        if !is_post {
            return self.agent.run(self.agent.configure_request(head.body(())?).timeout_global(left).build());
        }
        let content =
            if request.is_update { "application/sparql-update" } else { "application/x-www-form-urlencoded" };
        let head = head.method("POST").header(header::CONTENT_TYPE, content);
        let post = self.agent.configure_request(head.body(request.body.as_bytes())?);
        self.agent.run(post.timeout_global(left).build())
    }
}

pub(super) fn header_text(reply: &Response<Body>, name: &str) -> Option<String> {
    reply.headers().get(name).map(|value| String::from_utf8_lossy(value.as_bytes()).into_owned())
}

/// Another port or scheme may be another party's, so it counts as another host.
fn redirected(from: &Uri, location: &str) -> Result<Uri, Failure> {
    let resolved = Iri::parse_unchecked(from.to_string()).resolve(location).ok();
    let to = resolved.and_then(|to| to.as_str().parse::<Uri>().ok());
    match to.and_then(|to| Some((origin(&to)?, to))) {
        Some((target, to)) if origin(from).as_ref() == Some(&target) => Ok(to),
        Some((target, _)) => Err(Failure::BadReply(format!(
            "a redirect to another host, {target}, is not followed; give that as the endpoint if you trust it"
        ))),
        None => Err(Failure::BadReply("a redirect to something other than an HTTP URL".to_owned())),
    }
}
