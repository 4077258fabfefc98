//! Archives to look at.

use pipbag::Store;
use pipbag::bgv::{Graph, Group, Record, Title, Version, Writer};
use pipbag::graphs::sample::Sample;
use pipbag::graphs::{Archive, Import};

use super::support::{graph, node};

/// An archive of dumps, each given by its name and records.
pub fn archive<const N: usize>(dumps: [(&str, Vec<Record>); N]) -> Archive {
    let store = Store::memory().unwrap();
    let mut import = Import::new().strict(true);
    for (name, records) in dumps {
        let mut writer = Writer::new(Vec::new(), Version::GRAALVM).unwrap();
        records.iter().for_each(|record| writer.write(record).unwrap());
        import = import.reader(name, std::io::Cursor::new(writer.finish().unwrap()));
    }
    import.run(&store).unwrap();
    Archive::new(store.read().unwrap())
}

pub fn of_sample(build: Sample) -> Archive {
    archive([("fib.bgv", build.records())])
}

/// A group around the given records.
pub fn group(label: &str, inside: impl IntoIterator<Item = Record>) -> Vec<Record> {
    let group = Group { short_name: Some(label.into()), ..Group::default() };
    [Record::BeginGroup(group)].into_iter().chain(inside).chain([Record::EndGroup]).collect()
}

pub fn phase(name: &str, graph: Graph) -> Record {
    Record::Graph(Title::new(0, name), graph)
}

/// A graph of so many nodes of one class.
pub fn sized(class: &str, nodes: i32) -> Graph {
    graph((0..nodes).map(|id| node(id, class, "", &[], &[])))
}
