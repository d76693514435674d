//! What a generator tells of its entities, so that they can be dealt into graphs.

use rustc_hash::FxHashMap;

/// Entities are numbered from 0, as in [`shards::Node::Entity`] and [`shards::Batch::name_entity`].
///
/// Where a method returns a pair, the second is a later number up to which the answer holds.
pub(crate) trait Census: Send + Sync {
    /// All numbers are below this.
    fn len(&self) -> u64;

    fn has_blanks(&self) -> bool {
        false
    }

    /// The number of a blank node that hangs from nothing.
    fn blank(&self, _blank: u64) -> u64 {
        self.len()
    }

    /// How many below a number, which may be [`len`](Self::len), are *described*: sure to be the subject of a triple.
    fn described_before(&self, number: u64) -> u64;

    fn described(&self) -> u64 {
        self.described_before(self.len())
    }

    /// The place of an entity among the described, if it is one.
    fn rank(&self, number: u64) -> Option<u64> {
        Some(self.described_before(number)).filter(|&rank| self.described_before(number + 1) > rank)
    }

    /// A fraction of 2^64. Those of the entities below `end` are spread evenly, and linked ones tend to be near each
    /// other. They rise up to the second number.
    fn place(&self, number: u64, end: u64) -> (u64, u64);

    fn classes(&self) -> u64;

    /// An entity with no class has [`classes`](Self::classes).
    fn class(&self, number: u64) -> (u64, u64);

    /// The error says why there are none.
    fn groups(&self) -> Result<u64, &'static str>;

    /// An entity in no group has [`groups`](Self::groups).
    fn group(&self, number: u64) -> (u64, u64);
}

/// A recipe's groups, as in [`Census`].
pub(crate) trait Grouping: Send + Sync {
    fn groups(&self) -> u64;
    fn group(&self, number: u64) -> (u64, u64);
}

/// `part` of `whole`, as a fraction of 2^64.
#[inline]
pub(crate) fn share_of(part: u64, whole: u64) -> u64 {
    (part as f64 / whole as f64 * u64::MAX as f64) as u64
}

/// For sets of classes with their members, each one's rarest class, numbered from 0, and how many those are. An empty
/// set has the number after them.
pub(crate) fn rarest_classes(sets: &[(&[u32], u64)]) -> (Vec<u64>, u64) {
    let mut members = FxHashMap::<u32, u64>::default();
    for &(classes, count) in sets {
        classes.iter().for_each(|&class| *members.entry(class).or_default() += count);
    }
    let mut numbers = FxHashMap::default();
    let rarest = Vec::from_iter(sets.iter().map(|&(classes, count)| {
        let class = classes.iter().filter(|_| count > 0).min_by_key(|&class| (members[class], class))?;
        let next = numbers.len() as u64;
        Some(*numbers.entry(class).or_insert(next))
    }));
    let count = numbers.len() as u64;
    (rarest.into_iter().map(|class| class.unwrap_or(count)).collect(), count)
}

/// Entities that are alike, with numbers in a row.
#[derive(Clone, Debug, Default)]
pub(crate) struct Run {
    pub(crate) len: u64,
    pub(crate) is_described: bool,
    pub(crate) classes: Vec<u32>,
}

/// The census of `owl` and `shacl`, which lay each run along the whole line, as their neighbourhoods do.
pub(crate) struct Runs {
    /// For each run and for the end: the first number, and the described before it.
    starts: Vec<(u64, u64)>,
    classes: (Vec<u64>, u64),
    first_blank: u64,
    grouping: Option<Box<dyn Grouping>>,
}

impl Runs {
    /// The runs follow each other from 0, and those of blank nodes come last.
    pub(crate) fn new(runs: &[Run], blanks: &[Run], grouping: Option<Box<dyn Grouping>>) -> Self {
        let all = || runs.iter().chain(blanks);
        let mut starts = vec![(0, 0)];
        for run in all() {
            let (first, described) = starts[starts.len() - 1];
            starts.push((first + run.len, described + if run.is_described { run.len } else { 0 }));
        }
        let classes = rarest_classes(&Vec::from_iter(all().map(|run| (&run.classes[..], run.len))));
        Self { first_blank: starts[runs.len()].0, starts, classes, grouping }
    }

    fn run(&self, number: u64) -> usize {
        self.starts.partition_point(|start| start.0 <= number) - 1
    }
}

impl Census for Runs {
    fn len(&self) -> u64 {
        self.starts[self.starts.len() - 1].0
    }

    fn has_blanks(&self) -> bool {
        self.first_blank < self.len()
    }

    fn blank(&self, blank: u64) -> u64 {
        self.first_blank + blank
    }

    fn described_before(&self, number: u64) -> u64 {
        let run = self.run(number);
        let (first, before) = self.starts[run];
        self.starts.get(run + 1).map_or(before, |next| next.1.min(before + (number - first)))
    }

    fn place(&self, number: u64, end: u64) -> (u64, u64) {
        let run = self.run(number);
        let (first, end) = (self.starts[run].0, self.starts[run + 1].0.min(end));
        (share_of(2 * (number - first) + 1, 2 * (end - first)), end)
    }

    fn classes(&self) -> u64 {
        self.classes.1
    }

    fn class(&self, number: u64) -> (u64, u64) {
        let run = self.run(number);
        (self.classes.0[run], self.starts[run + 1].0)
    }

    fn groups(&self) -> Result<u64, &'static str> {
        self.grouping.as_ref().map(|it| it.groups()).ok_or("they need a recipe in which a class has `per`")
    }

    fn group(&self, number: u64) -> (u64, u64) {
        self.grouping.as_ref().map_or((0, u64::MAX), |it| it.group(number))
    }
}
