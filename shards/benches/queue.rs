//! What handing out a shard costs. With one worker and empty shards there is nothing else to do, so the time
//! for each bounds the time that the queue's lock is held, apart from passing its cache lines between cores.

use std::io;
use std::num::NonZeroUsize;
use std::time::Instant;

use kgsynth_shards::{
    Batch, Compression, Destination, Part, Plan, Settings, Syntax, Vocabulary, write_parts,
};

const SHARDS: u64 = 500_000;
const PARTS: u64 = 256;

struct Nothing(Vocabulary);

impl Plan for Nothing {
    fn vocabulary(&self) -> &Vocabulary {
        &self.0
    }

    fn shards(&self) -> u64 {
        SHARDS
    }

    fn triples_before(&self, shard: u64) -> u64 {
        shard
    }

    fn run(&self, _: u64, _: &mut Batch) {}
}

impl Destination for Nothing {
    type File = io::Sink;

    fn open(&self, _: usize) -> io::Result<io::Sink> {
        Ok(io::sink())
    }

    fn progress(&self, _: u64) -> io::Result<()> {
        Ok(())
    }

    fn close(&self, _: &mut io::Sink) -> io::Result<()> {
        Ok(())
    }

    fn commit(&self, _: io::Sink, _: u64, _: u64) -> io::Result<()> {
        Ok(())
    }
}

fn main() -> Result<(), kgsynth_shards::Error> {
    let nothing = Nothing(Vocabulary::new("https://example.org/"));
    let settings = Settings {
        syntax: Syntax::NTriples,
        compression: Compression::Zstd,
        level: None,
        checksum: false,
        graph: None,
        threads: NonZeroUsize::MIN,
        part: Part::WHOLE,
    };
    let parts = Vec::from_iter((1..=PARTS).filter_map(|number| Part::new(number, PARTS)));
    let started = Instant::now();
    write_parts(&nothing, &settings, &parts, &nothing)?;
    println!("{:.2} µs for each shard", 1e6 * started.elapsed().as_secs_f64() / SHARDS as f64);
    Ok(())
}
