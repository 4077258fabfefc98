//! The nodes of a type graph.

use super::Name;

/// The position of a [`Type`] in its [`TypeGraph`](super::TypeGraph) or
/// [`TypeBuilder`](super::TypeBuilder).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TypeRef(pub(crate) usize);

/// A type, which refers to its parts by [`TypeRef`] so that it may be recursive.
///
/// Lists and arrays of `u8` are byte strings. `Box`, `Cow`, `RefCell` and the like have the type of
/// their contents.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Type {
    /// `()`.
    Unit,
    /// `bool`.
    Bool,
    /// An integer.
    Int(IntType),
    /// `f32`.
    F32,
    /// `f64`.
    F64,
    /// `char`.
    Char,
    /// UTF-8 text.
    String,
    /// A file path, which need not be UTF-8.
    Path,
    /// Any serde type, as JSON text.
    Json,
    /// A UUID.
    Uuid,
    /// A generated key.
    Id,
    /// An IPv4 address.
    Ipv4,
    /// An IPv6 address.
    Ipv6,
    /// An IP address of either version.
    Ip,
    /// A point in time or a length of time.
    Time(TimeKind),
    /// A value or none.
    Option(TypeRef),
    /// Any number of items, in their own order.
    List(TypeRef),
    /// A fixed number of items.
    Array(TypeRef, usize),
    /// Distinct items, in no order of their own.
    Set(TypeRef),
    /// Distinct keys, each with a value.
    Map(TypeRef, TypeRef),
    /// A tuple.
    Tuple(Vec<TypeRef>),
    /// A struct. The fields of a tuple struct are named `0`, `1` and so on.
    Struct {
        /// For display; it has no bearing on compatibility.
        name: Name,
        /// The fields, in stored order.
        fields: Vec<Field>,
    },
    /// An enum.
    Enum {
        /// For display; it has no bearing on compatibility.
        name: Name,
        /// The variants, in stored order.
        variants: Vec<Variant>,
    },
    /// An `Rc` or `Arc`.
    Shared(TypeRef),
    /// The `Weak` of an `Rc` or `Arc`.
    Weak(TypeRef),
    /// The hash and length of a file that the store keeps beside the record.
    Blob,
}

impl Type {
    /// Visits the references to this type's parts, in stored order.
    pub(super) fn for_each_ref(&mut self, mut visit: impl FnMut(&mut TypeRef)) {
        match self {
            Self::Option(part)
            | Self::List(part)
            | Self::Array(part, _)
            | Self::Set(part)
            | Self::Shared(part)
            | Self::Weak(part) => visit(part),
            Self::Map(key, value) => [key, value].into_iter().for_each(visit),
            Self::Tuple(parts) => parts.iter_mut().for_each(visit),
            _ => self.fields_mut().for_each(|field| visit(&mut field.ty)),
        }
    }

    /// A copy whose parts are replaced, in stored order.
    pub(crate) fn map_refs(&self, mut map: impl FnMut(TypeRef) -> TypeRef) -> Self {
        let mut copy = self.clone();
        copy.for_each_ref(|part| *part = map(*part));
        copy
    }

    pub(crate) fn parts(&self) -> Vec<TypeRef> {
        let mut parts = Vec::new();
        self.clone().for_each_ref(|part| parts.push(*part));
        parts
    }

    /// The fields of a struct, or of all variants of an enum.
    pub(crate) fn fields_mut(&mut self) -> impl Iterator<Item = &mut Field> {
        let (fields, variants): (&mut [Field], &mut [Variant]) = match self {
            Self::Struct { fields, .. } => (fields, &mut []),
            Self::Enum { variants, .. } => (&mut [], variants),
            _ => (&mut [], &mut []),
        };
        fields.iter_mut().chain(variants.iter_mut().flat_map(|variant| &mut variant.fields))
    }

    /// Empty unless this is an enum.
    pub(crate) fn variants(&self) -> &[Variant] {
        if let Self::Enum { variants, .. } = self { variants } else { &[] }
    }

    /// Like [`field_lists`](Self::field_lists), to change them.
    pub(crate) fn field_lists_mut(&mut self) -> Vec<&mut Vec<Field>> {
        match self {
            Self::Struct { fields, .. } => vec![fields],
            Self::Enum { variants, .. } => variants.iter_mut().map(|it| &mut it.fields).collect(),
            _ => Vec::new(),
        }
    }

    /// The fields of a struct, or those of each variant of an enum.
    pub(crate) fn field_lists(&self) -> Vec<&[Field]> {
        match self {
            Self::Struct { fields, .. } => vec![fields],
            Self::Enum { variants, .. } => variants.iter().map(Variant::fields).collect(),
            _ => Vec::new(),
        }
    }
}

/// The width and sign of an integer. `usize` and `isize` are stored as 64 bits wide.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "each variant is the Rust type of that name")]
#[non_exhaustive]
pub enum IntType {
    U8,
    U16,
    U32,
    U64,
    U128,
    I8,
    I16,
    I32,
    I64,
    I128,
}

impl IntType {
    /// The width in bits.
    pub fn bits(self) -> u32 {
        match self {
            Self::U8 | Self::I8 => 8,
            Self::U16 | Self::I16 => 16,
            Self::U32 | Self::I32 => 32,
            Self::U64 | Self::I64 => 64,
            Self::U128 | Self::I128 => 128,
        }
    }

    /// Whether it has negative values.
    pub fn is_signed(self) -> bool {
        matches!(self, Self::I8 | Self::I16 | Self::I32 | Self::I64 | Self::I128)
    }

    /// Whether every value of this type is also one of `other`.
    pub(crate) fn fits_in(self, other: Self) -> bool {
        self == other || (self.bits() < other.bits() && (other.is_signed() || !self.is_signed()))
    }
}

/// What a count of seconds and nanoseconds stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum TimeKind {
    /// A length of time that is not negative.
    Duration,
    /// A length of time of either sign.
    SignedDuration,
    /// An instant, counted from the start of 1970 in UTC.
    Timestamp,
    /// A date and time without a zone, counted from the start of 1970.
    DateTime,
    /// A date, counted in days, not seconds, from the start of 1970.
    Date,
    /// A time on the clock, counted from midnight.
    TimeOfDay,
}

/// A field of a struct or variant.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    pub(crate) name: Name,
    pub(crate) aliases: Vec<Name>,
    pub(crate) ty: TypeRef,
    pub(crate) default: Option<Vec<u8>>,
    /// Some records come from a version without this field, so a presence byte precedes it.
    pub(crate) may_be_absent: bool,
}

impl Field {
    /// A field without aliases or a default.
    pub fn new(name: impl Into<Name>, ty: TypeRef) -> Self {
        let (aliases, default) = (Vec::new(), None);
        Self { name: name.into(), aliases, ty, default, may_be_absent: false }
    }

    /// Adds a name that the field has in another version of the type.
    #[must_use]
    pub fn alias(mut self, alias: impl Into<Name>) -> Self {
        self.aliases.push(alias.into());
        self
    }

    /// Sets the value, as record bytes, that the field has in records stored without it.
    #[must_use]
    pub fn default(mut self, record_bytes: Vec<u8>) -> Self {
        self.default = Some(record_bytes);
        self
    }

    /// The current name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The type.
    pub fn ty(&self) -> TypeRef {
        self.ty
    }

    /// Whether the fields are those of a tuple struct or tuple variant.
    pub(crate) fn are_positional<'a>(names: impl IntoIterator<Item = &'a Name>) -> bool {
        let mut names = names.into_iter().enumerate().peekable();
        names.peek().is_some() && names.all(|(position, name)| **name == *position.to_string())
    }
}

/// A variant of an enum.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Variant {
    pub(crate) name: Name,
    pub(crate) aliases: Vec<Name>,
    pub(crate) rank: i128,
    pub(crate) fields: Vec<Field>,
}

impl Variant {
    /// A variant that sorts by `rank` in keys. That is its discriminant, which a derived `Ord`
    /// follows too.
    pub fn new(name: impl Into<Name>, rank: i128, fields: Vec<Field>) -> Self {
        Self { name: name.into(), aliases: Vec::new(), rank, fields }
    }

    /// Adds a name that the variant has in another version of the type.
    #[must_use]
    pub fn alias(mut self, alias: impl Into<Name>) -> Self {
        self.aliases.push(alias.into());
        self
    }

    /// The current name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The fields, in stored order.
    pub fn fields(&self) -> &[Field] {
        &self.fields
    }
}
