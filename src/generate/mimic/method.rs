//! The options of `mimic` alone: what a model keeps, and which of the seven methods grows the graph.

/// How a graph is grown from a [`Model`](crate::Model).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Keeps each entity's characteristic set, its degree in each link type and the triangles on its links.
    #[default]
    Stars,
    /// SimplexKG, with properties and classes drawn as often as in the releases.
    Bpbc,
    /// SimplexKG, with properties drawn as often as in the releases and classes drawn uniformly.
    Bpuc,
    /// SimplexKG, with properties drawn uniformly and classes drawn as often as in the releases.
    Upbc,
    /// SimplexKG, with properties and classes drawn uniformly.
    Upuc,
    /// The Barabási–Albert baseline: preferential attachment.
    BarabasiAlbert,
    /// The Watts–Strogatz baseline: a rewired ring.
    WattsStrogatz,
}

impl Method {
    /// Every method, the default first.
    pub const ALL: &[Self] = &[
        Self::Stars,
        Self::Bpbc,
        Self::Bpuc,
        Self::Upbc,
        Self::Upuc,
        Self::BarabasiAlbert,
        Self::WattsStrogatz,
    ];

    /// What `--method` and reports call it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Stars => "stars",
            Self::Bpbc => "bpbc",
            Self::Bpuc => "bpuc",
            Self::Upbc => "upbc",
            Self::Upuc => "upuc",
            Self::BarabasiAlbert => "ba",
            Self::WattsStrogatz => "ws",
        }
    }
}

/// What [`Model::plan`](crate::Model::plan) takes besides [`Options`](crate::Options).
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct MimicOptions {
    pub(crate) method: Method,
}

impl MimicOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The default is [`Method::Stars`].
    pub fn method(mut self, method: Method) -> Self {
        self.method = method;
        self
    }
}

/// What [`Model::learn_with_options`](crate::Model::learn_with_options) keeps of the real graph, besides its
/// statistics.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct LearnOptions {
    pub(crate) kept: Vec<String>,
    pub(crate) iri_forms: bool,
}

impl LearnOptions {
    /// The defaults, which keep no text and no entity's IRI.
    pub fn new() -> Self {
        Self::default()
    }

    /// Keeps the real values of one more property, literals or IRIs, with their frequencies. It is named by its
    /// IRI, its prefixed name or its local name.
    pub fn keep(mut self, property: impl Into<String>) -> Self {
        self.kept.push(property.into());
        self
    }

    /// Whether entities get made-up IRIs of the length and form that those of their classes have, in place of
    /// numbers under [`Options::base`](crate::Options::base).
    pub fn iri_forms(mut self, iri_forms: bool) -> Self {
        self.iri_forms = iri_forms;
        self
    }
}
