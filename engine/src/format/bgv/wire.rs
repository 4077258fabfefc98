//! The format's constants.

/// The first bytes of a plain dump.
pub const MAGIC: [u8; 4] = *b"BIGV";

/// The byte that starts a record.
pub(crate) mod record {
    pub const BEGIN_GROUP: u8 = 0;
    pub const GRAPH: u8 = 1;
    pub const END_GROUP: u8 = 2;
    pub const DOCUMENT: u8 = 3;
    pub const HEADER: u8 = super::MAGIC[0];
}

/// The byte that starts a property value, and the one that gives an array's element type.
pub(crate) mod value {
    pub const ENTRY: u8 = 0;
    pub const INT: u8 = 1;
    pub const LONG: u8 = 2;
    pub const DOUBLE: u8 = 3;
    pub const FLOAT: u8 = 4;
    pub const TRUE: u8 = 5;
    pub const FALSE: u8 = 6;
    pub const ARRAY: u8 = 7;
    pub const GRAPH: u8 = 8;
}

/// The byte that starts a pool reference, and the one that gives a new entry's kind.
pub(crate) mod pool {
    pub const NEW: u8 = 0;
    pub const STRING: u8 = 1;
    pub const ENUM: u8 = 2;
    pub const CLASS: u8 = 3;
    pub const METHOD: u8 = 4;
    pub const NULL: u8 = 5;
    pub const NODE_CLASS: u8 = 6;
    pub const FIELD: u8 = 7;
    pub const SIGNATURE: u8 = 8;
    pub const POSITION: u8 = 9;
    pub const NODE: u8 = 10;

    /// What an error message calls a kind of entry.
    pub fn describe(kind: u8) -> &'static str {
        match kind {
            STRING => "a string",
            ENUM => "an enum constant",
            CLASS => "a class",
            METHOD => "a method",
            NULL => "null",
            NODE_CLASS => "a node class",
            FIELD => "a field",
            SIGNATURE => "a signature",
            POSITION => "a source position",
            NODE => "a node",
            _ => "an unknown kind of entry",
        }
    }
}

/// The major version in which each feature arrived.
pub(crate) mod since {
    pub const TITLE_FORMATS: u8 = 2;
    pub const POOLED_NODE_CLASS_NAMES: u8 = 2;
    pub const TITLE_VALUES: u8 = 3;
    pub const POSITIONS: u8 = 4;
    pub const NODE_ENTRIES: u8 = 5;
    pub const LOCATION_LISTS: u8 = 6;
    pub const DOCUMENTS: u8 = 7;
    pub const LONG_PROPERTY_COUNTS: u8 = 8;
}

/// In place of a property count, says that the count follows as 32 bits.
pub(crate) const LONG_COUNT: u16 = u16::MAX;
