//! Takes the input as the sections of two chunks of compiler graphs, and the labels of the first.

use pipbag::bgv::Record;
use pipbag::bgv::chunk::{Aligned, Chunk, Packer, Sections};

use crate::{bgv, parts};

/// A few bytes can stand for a large record.
const MAX_RECORDS: usize = 64;

pub fn check(input: &[u8]) {
    let mut parts = parts::split(input).map(<[u8]>::to_vec);
    let mut sections = || std::array::from_fn(|_| parts.next().unwrap_or_default());
    let (own, base): (Sections, Sections) = (sections(), sections());
    if let Ok(restored) = Aligned::restore(&own, &parts.next().unwrap_or_default()) {
        read(&restored);
    }
    let records = read(&own);
    if let Ok(aligned) = Aligned::new(&own, &base) {
        let restored = Aligned::restore(&aligned.sections, &aligned.labels).unwrap();
        assert!(read(&restored) == records, "aligning changes the records");
    }
}

fn read(sections: &Sections) -> Vec<Option<Record>> {
    let Ok(mut chunk) = Chunk::from_sections(sections) else { return Vec::new() };
    (0..chunk.record_count().min(MAX_RECORDS)).map(|number| chunk.record(number).ok()).collect()
}

pub fn seeds() -> Vec<Vec<u8>> {
    let pack = |dump: &Vec<u8>| Some(Packer::new(&dump[..]).next_chunk()?.chunk.to_sections());
    let chunks: Vec<_> = bgv::seeds().iter().filter_map(pack).collect();
    let seed = |own: &Sections, base: &Sections, labels: &[u8]| {
        parts::join(&Vec::from_iter(own.iter().chain(base).map(|it| &it[..]).chain([labels])))
    };
    let seeds = chunks.array_windows().flat_map(|[base, own]| {
        let aligned = Aligned::new(own, base).unwrap();
        [seed(own, base, &[]), seed(&aligned.sections, base, &aligned.labels)]
    });
    seeds.collect()
}
