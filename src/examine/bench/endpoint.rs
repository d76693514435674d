//! Where a store listens, and how to be let in.

use std::fmt;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use percent_encoding::percent_decode_str;
use ureq::http::{HeaderValue, Uri};
use ureq::tls::{Certificate, PemItem, parse_pem};

use crate::common::error::{Error, Result};

/// A user's name or a parameter that is shorter is no secret, and hiding it would garble every message.
const MIN_HIDDEN: usize = 4;

/// The URL of a SPARQL endpoint, with credentials if it needs any.
///
/// It displays without the URL's user, password and parameters, and no result or error holds those.
///
/// ```
/// let endpoint = kgsynth::bench::Endpoint::new("https://ann:secret@example.org/sparql?key=k3y5")?;
/// assert_eq!(endpoint.to_string(), "https://example.org/sparql");
/// # Ok::<(), kgsynth::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Endpoint {
    /// Without user and password.
    pub(super) url: Uri,
    pub(super) authorization: Option<HeaderValue>,
    pub(super) secrets: Vec<String>,
    pub(super) roots: Vec<Certificate<'static>>,
}

impl Endpoint {
    /// An `http` or `https` URL. A user and password in it are sent as by [`password`](Self::password).
    pub fn new(url: &str) -> Result<Self> {
        // The URL is not quoted, since in a malformed one there is no telling which part is secret.
        let malformed = || {
            Error::option(
                "the endpoint must be a URL such as http://127.0.0.1:7878/query, with any space, @ or other \
                 special character percent-encoded",
            )
        };
        let (scheme, rest) = url.split_once("://").ok_or_else(malformed)?;
        let (authority, path) = rest.split_at(rest.find(['/', '?', '#']).unwrap_or(rest.len()));
        let (user, host) = authority.rsplit_once('@').map_or((None, authority), |it| (Some(it.0), it.1));
        let url: Uri = format!("{scheme}://{host}{path}").parse().map_err(|_| malformed())?;
        // An @ further on is the sign of a password with a slash in it, whose first half would pass for a host.
        let is_whole = !path.contains('@') && (url.port().is_some() || url.host() == Some(host));
        if !is_whole || origin(&url).is_none() {
            return Err(malformed());
        }
        let decode = |text: &str| percent_decode_str(text).decode_utf8_lossy().into_owned();
        let parameters = url.query().unwrap_or_default().split('&');
        let parameters = parameters.map(|parameter| parameter.split_once('=').unwrap_or(("", parameter)));
        let secrets = parameters
            .filter(|(key, value)| !key.ends_with("-graph-uri") && value.len() >= MIN_HIDDEN)
            .flat_map(|(_, value)| [value.to_owned(), decode(value), decode(&value.replace('+', " "))])
            .collect();
        let endpoint = Self { url, authorization: None, secrets, roots: Vec::new() };
        match user.map(|user| user.split_once(':').unwrap_or((user, ""))) {
            Some((user, password)) => endpoint.password(&decode(user), &decode(password)),
            None => Ok(endpoint),
        }
    }

    /// Signs in with HTTP's Basic scheme.
    pub fn password(mut self, user: &str, password: &str) -> Result<Self> {
        self.secrets.push(password.to_owned());
        self.secrets.extend((user.len() >= MIN_HIDDEN).then(|| user.to_owned()));
        self.authorize("Basic", &STANDARD.encode(format!("{user}:{password}")))
    }

    /// Signs in with a bearer token.
    pub fn token(self, token: &str) -> Result<Self> {
        self.authorize("Bearer", token)
    }

    fn authorize(mut self, scheme: &str, secret: &str) -> Result<Self> {
        let value = HeaderValue::from_str(&format!("{scheme} {secret}"));
        let mut value = value.map_err(|_| Error::option("a token cannot hold control characters"))?;
        value.set_sensitive(true);
        self.secrets.push(secret.trim_end_matches('=').to_owned());
        Ok(Self { authorization: Some(value), ..self })
    }

    /// Trusts the certificates in this PEM text, in place of Mozilla's list of authorities.
    pub fn trust(mut self, pem: &str) -> Result<Self> {
        self.roots.clear();
        for item in parse_pem(pem.as_bytes()) {
            if let PemItem::Certificate(root) = item.map_err(|_| Error::option("this is not valid PEM"))? {
                self.roots.push(root);
            }
        }
        if self.roots.is_empty() {
            Err(Error::option("there is no PEM certificate in this"))
        } else {
            Ok(self)
        }
    }

    /// The host, and the port if the URL has one.
    pub(super) fn authority(&self) -> &str {
        self.url.authority().map_or("", |authority| authority.as_str())
    }
}

/// The scheme, host and port of an `http` or `https` URL, in one spelling.
pub(super) fn origin(url: &Uri) -> Option<String> {
    let (scheme, host) = (url.scheme_str()?, url.host().filter(|host| !host.is_empty())?);
    let usual = [("http", 80), ("https", 443)].into_iter().find(|usual| usual.0 == scheme)?.1;
    Some(format!("{scheme}://{}:{}", host.to_ascii_lowercase(), url.port_u16().unwrap_or(usual)))
}

impl fmt::Display for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}://{}{}", self.url.scheme_str().unwrap_or_default(), self.authority(), self.url.path())
    }
}

impl fmt::Debug for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Endpoint({self})")
    }
}
