//! Files that vellum wrote.

use std::fs;

use pipbag::fst::Fst;

use crate::support::{Model, build, corpus, reversed, unhex};

#[test]
#[ignore = "needs PIPBAG_CORPUS"]
fn vellums_files_read_to_their_listings_and_are_rebuilt_byte_for_byte() {
    let paths = fs::read_dir(corpus().join("vellum")).unwrap().map(|entry| entry.unwrap().path());
    let paths: Vec<_> = paths.filter(|path| path.extension().unwrap() == "fst").collect();
    assert_eq!(paths.len(), 20);

    for path in paths {
        let name = path.display();
        let listing = fs::read_to_string(path.with_extension("tsv")).unwrap();
        let rows = listing.lines().map(|line| line.split_once('\t').unwrap());
        let rows: Vec<_> = rows.map(|(key, value)| (unhex(key), value.parse().unwrap())).collect();

        let fst = Fst::new(fs::read(&path).unwrap()).unwrap();
        assert_eq!(fst.len(), rows.len() as u64, "{name}");
        assert!(fst.stream().into_vec().unwrap() == rows, "{name}");
        assert!(reversed(fst.stream().rev().into_vec().unwrap()) == rows, "{name}");
        for (key, value) in &rows {
            assert_eq!(fst.get(key).unwrap(), Some(*value), "{name}");
        }
        assert!(build(&Model::from_iter(rows)).as_bytes() == fst.as_bytes(), "{name}");
    }
}
