//! A graph under construction, and its topological sort.

use std::io::Write;

use super::atom::entry;
use super::{Atom, Error, Reader, Ref, Writer};

/// Atoms in memory, in any order, referring to each other by their index in the graph.
///
/// Unlike a [`Writer`], a graph lets a cell be filled in after the atoms that point at it.
/// Reading a file into a graph and writing it again drops what the root no longer owns.
///
/// ```
/// use pipbag::bag::{Atom, Graph, Ref, Writer};
///
/// let mut tree = Graph::new();
/// let parent = tree.push(Atom::Cell(Vec::new()));
/// let child = tree.push(Atom::Cell(vec![Ref::Weak(parent)]));
/// *tree.atom_mut(parent)? = Atom::Cell(vec![Ref::Strong(child)]);
///
/// let mut writer = Writer::new(Vec::new())?;
/// assert_eq!(tree.write(parent, &mut writer)?, 2); // after the empty blob and the child
/// # Ok::<(), pipbag::bag::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Graph {
    atoms: Vec<Atom>,
}

/// How far the sort has got with an atom.
#[derive(Clone, Copy)]
enum Mark {
    Unreached,
    Open,
    /// It will have this index in the file.
    Placed(u64),
}

impl Graph {
    /// A graph without atoms.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an atom and returns its index in the graph.
    pub fn push(&mut self, atom: Atom) -> u64 {
        self.atoms.push(atom);
        self.atom_count() - 1
    }

    /// The number of atoms.
    pub fn atom_count(&self) -> u64 {
        self.atoms.len() as u64
    }

    /// The atom with this index.
    pub fn atom(&self, index: u64) -> Result<&Atom, Error> {
        entry(&self.atoms, index)
    }

    /// The atom with this index, to change.
    pub fn atom_mut(&mut self, index: u64) -> Result<&mut Atom, Error> {
        self.atom(index)?;
        Ok(&mut self.atoms[index as usize])
    }

    /// Writes `root` after all that it owns, each atom once, and returns its index in the file.
    ///
    /// Weak references to atoms that `root` does not own become empty. If strong references form
    /// a cycle or lead out of the graph, nothing is written.
    pub fn write<W: Write>(&self, root: u64, writer: &mut Writer<W>) -> Result<u64, Error> {
        let (order, marks) = self.sort(root, writer.atom_count())?;
        let renumber = |&reference: &Ref| {
            let mark = reference.target().and_then(|target| entry(&marks, target).ok());
            match (reference, mark) {
                (Ref::Strong(_), Some(&Mark::Placed(index))) => Ref::Strong(index),
                (Ref::Weak(_), Some(&Mark::Placed(index))) => Ref::Weak(index),
                _ => Ref::Empty,
            }
        };
        let mut renumbered = Vec::new();
        for atom in order {
            match atom {
                Atom::Blob(bytes) => writer.blob(bytes)?,
                Atom::Cell(refs) => {
                    renumbered.clear();
                    renumbered.extend(refs.iter().map(renumber));
                    writer.cell(&renumbered)?
                }
            };
        }
        Ok(writer.atom_count() - 1)
    }

    /// Lists what `root` owns, leaves first, and numbers it from `first_index` on.
    fn sort(&self, root: u64, first_index: u64) -> Result<(Vec<&Atom>, Vec<Mark>), Error> {
        let mut order = Vec::new();
        let mut marks = vec![Mark::Unreached; self.atoms.len()];
        let mut path = vec![(root as usize, owned_by(self.atom(root)?))];
        marks[root as usize] = Mark::Open;
        while let Some((position, children)) = path.last_mut() {
            let Some(child) = children.next() else {
                marks[*position] = Mark::Placed(first_index + order.len() as u64);
                order.push(&self.atoms[*position]);
                path.pop();
                continue;
            };
            match *entry(&marks, child)? {
                Mark::Unreached => {
                    marks[child as usize] = Mark::Open;
                    path.push((child as usize, owned_by(self.atom(child)?)));
                }
                Mark::Open => return Err(Error::StrongCycle { cell: child }),
                Mark::Placed(_) => {}
            }
        }
        Ok((order, marks))
    }
}

fn owned_by(atom: &Atom) -> impl Iterator<Item = u64> {
    let refs = match atom {
        Atom::Blob(_) => &[][..],
        Atom::Cell(refs) => refs,
    };
    refs.iter().filter_map(|reference| match *reference {
        Ref::Strong(index) => Some(index),
        Ref::Weak(_) | Ref::Empty => None,
    })
}

/// Copies every atom of a file, keeping its index.
impl<D: AsRef<[u8]>> From<&Reader<D>> for Graph {
    fn from(file: &Reader<D>) -> Self {
        Self { atoms: file.atoms().map(Atom::from).collect() }
    }
}
