//! The options of `mimic` alone: which of the seven methods grows the graph.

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
