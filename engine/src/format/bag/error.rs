use std::io;

/// Why a `.bag` file could not be read, or a graph written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The underlying reader or writer failed.
    #[error(transparent)]
    Io(#[from] io::Error),

    /// The data does not begin with [`MAGIC`](super::MAGIC).
    #[error("not a .bag file: it does not begin with \".bag\" and a version")]
    NotABag,

    /// The file has a version other than 1.
    #[error("unsupported .bag version {found}: only version 1 can be read")]
    #[non_exhaustive]
    UnsupportedVersion {
        /// The version in the file.
        found: u32,
    },

    /// The file ends inside an atom.
    #[error("the atom at offset {offset} needs {needed} bytes, but only {available} are left")]
    #[non_exhaustive]
    Truncated {
        /// Where the atom begins. All that comes before is whole atoms.
        offset: u64,
        /// The size of the atom, header included.
        needed: u64,
        /// The bytes from `offset` to the end of the file.
        available: u64,
    },

    /// A cell is not a whole number of references.
    #[error("the cell at offset {offset} has {size} bytes, which is not a multiple of 8")]
    #[non_exhaustive]
    RaggedCell {
        /// Where the cell begins.
        offset: u64,
        /// The size that its header gives.
        size: u64,
    },

    /// A blob is padded with something other than zeros.
    #[error("the blob at offset {offset} is not padded with zeros")]
    #[non_exhaustive]
    BadPadding {
        /// Where the blob begins.
        offset: u64,
    },

    /// A cell claims to own itself or a later atom.
    #[error("the cell at offset {offset} strongly refers to atom {target}, which is not before it")]
    #[non_exhaustive]
    StrongForwardRef {
        /// Where the cell begins.
        offset: u64,
        /// The atom it refers to.
        target: u64,
    },

    /// Appending could turn an empty weak reference into one that points at a new atom.
    #[error(
        "cannot append: cell {cell} weakly refers to atom {target}, which does not exist yet; \
         write the graph to a new file instead"
    )]
    #[non_exhaustive]
    DanglingWeakRef {
        /// The index of the cell.
        cell: u64,
        /// The index past the end that it refers to.
        target: u64,
    },

    /// A root was asked of a file without atoms.
    #[error("the .bag file holds no atoms, so it has no root")]
    NoRoot,

    /// An index is out of range.
    #[error("there is no atom {index} among {count} atoms")]
    #[non_exhaustive]
    NoSuchAtom {
        /// The index asked for.
        index: u64,
        /// How many atoms there are.
        count: u64,
    },

    /// A [`Graph`](super::Graph) has a cycle of strong references.
    #[error("cell {cell} owns itself through strong references; make one of them weak")]
    #[non_exhaustive]
    StrongCycle {
        /// The index of a cell on the cycle.
        cell: u64,
    },
}
