//! Rebuilds the objects of a value.
//!
//! A scan finds each object's type and owners. Objects are then built before their owners. One that
//! is needed weakly before it is built is *opened* first with `new_cyclic`, the only safe way to a
//! `Weak` whose target does not exist yet.

use std::any::{Any, TypeId};
use std::cell::OnceCell;

use super::ownership::Ownership;
use crate::types::codec::{Bag, Decoder};
use crate::types::schema::wire::Objects;
use crate::types::schema::{Error, Result};

/// Calls of `new_cyclic` nest, so they go on in a new segment when this much stack is left.
const STACK_RESERVE: usize = 512 << 10;
const STACK_SEGMENT: usize = 8 << 20;

/// A strong or weak pointer of any type.
pub(super) type AnyPointer = Box<dyn Any>;

/// Builds an object from its body.
pub(super) type Build = fn(&[u8], &Table) -> Result<AnyPointer>;

/// Builds an object from its body, after lending out a weak pointer to it.
pub(super) type Open = fn(&[u8], &Table, &mut dyn FnMut(AnyPointer) -> Result<()>) -> AnyPointer;

/// What a [`Decoder`] makes of pointers.
#[derive(Debug)]
pub(in crate::types::codec) enum Pointers<'a> {
    /// Most values have none, and are read in one pass.
    NoneMet,
    /// That pass met one and gave up.
    Met,
    Scanning(&'a mut Scan),
    Built(&'a Table),
}

/// How to treat the target of one type of strong pointer.
#[derive(Clone, Copy, Debug)]
pub(super) struct Kind {
    pub pointer: TypeId,
    pub scan: fn(&mut Decoder<'_>) -> Result<()>,
    pub build: Build,
}

#[derive(Debug, Default)]
pub(in crate::types::codec) struct Scan {
    /// By object number; `None` for an object that nothing owns.
    kinds: Vec<Option<Kind>>,
    unscanned: Vec<(usize, Kind)>,
    current: usize,
    ownership: Ownership,
    weak: Vec<WeakPointer>,
}

#[derive(Debug)]
struct WeakPointer {
    holder: usize,
    target: usize,
    strong_type: TypeId,
    open: Open,
}

fn two_types() -> Error {
    Error::damaged("pointers of two types have the same target")
}

impl Scan {
    fn kind(&mut self, number: usize) -> Result<&mut Option<Kind>> {
        let kind = self.kinds.get_mut(number).filter(|_| number > 0);
        kind.ok_or_else(|| Error::damaged("a pointer has no target"))
    }

    pub(super) fn strong(&mut self, target: usize, kind: Kind) -> Result<()> {
        match self.kind(target)?.replace(kind) {
            None => self.unscanned.push((target, kind)),
            Some(known) if known.pointer != kind.pointer => return Err(two_types()),
            Some(_) => {}
        }
        self.ownership.add(self.current, target);
        Ok(())
    }

    pub(super) fn weak(&mut self, target: usize, strong_type: TypeId, open: Open) -> Result<()> {
        self.kind(target)?;
        self.weak.push(WeakPointer { holder: self.current, target, strong_type, open });
        Ok(())
    }

    fn body(&mut self, bytes: &[u8], scan: fn(&mut Decoder<'_>) -> Result<()>) -> Result<()> {
        let mut input = Decoder::new(bytes, Pointers::Scanning(self));
        scan(&mut input)?;
        input.bytes.finish()
    }
}

/// One object to build.
struct Step<'a> {
    number: usize,
    body: &'a [u8],
    build: Build,
    open: Option<Open>,
}

/// Lists the objects in the order of building.
fn plan<'a>(
    objects: &Objects<'a>,
    scan_root: fn(&mut Decoder<'_>) -> Result<()>,
) -> Result<Vec<Step<'a>>> {
    let mut scan = Scan { kinds: vec![None; objects.len() + 1], ..Scan::default() };
    scan.body(objects.root(), scan_root)?;
    while let Some((number, kind)) = scan.unscanned.pop() {
        scan.current = number;
        scan.body(objects.get(number)?, kind.scan)?;
    }

    let mut steps = Vec::new();
    // The root is built last.
    let mut positions = vec![usize::MAX; scan.kinds.len()];
    for number in scan.ownership.owned_first(objects.len())? {
        if let Some(Kind { build, .. }) = scan.kinds[number] {
            positions[number] = steps.len();
            steps.push(Step { number, body: objects.get(number)?, build, open: None });
        }
    }
    for weak in scan.weak {
        let kind = scan.kinds[weak.target]
            .ok_or_else(|| Error::damaged("nothing owns the target of a weak pointer"))?;
        if kind.pointer != weak.strong_type {
            return Err(two_types());
        }
        if positions[weak.holder] <= positions[weak.target] {
            steps[positions[weak.target]].open = Some(weak.open);
        }
    }
    Ok(steps)
}

/// The pointers to the objects so far, by number.
#[derive(Debug)]
pub(in crate::types::codec) struct Table {
    strong: Vec<OnceCell<AnyPointer>>,
    opened: Vec<OnceCell<AnyPointer>>,
    order: Vec<usize>,
}

impl Table {
    fn new(objects: &Objects<'_>, steps: &[Step<'_>]) -> Self {
        let cells = || (0..=objects.len()).map(|_| OnceCell::new()).collect();
        Self { strong: cells(), opened: cells(), order: steps.iter().map(|s| s.number).collect() }
    }

    pub(super) fn strong<P: 'static>(&self, number: usize) -> Option<&P> {
        self.strong.get(number)?.get()?.downcast_ref()
    }

    pub(super) fn opened<W: 'static>(&self, number: usize) -> Option<&W> {
        self.opened.get(number)?.get()?.downcast_ref()
    }

    pub(super) fn read<T: Bag>(&self, body: &[u8]) -> Result<T> {
        T::decode_from(&mut Decoder::new(body, Pointers::Built(self)))
    }

    /// Leaves weak pointers empty if their target is neither built nor open.
    fn build(&self, steps: &[Step<'_>]) -> Result<()> {
        steps.iter().try_for_each(|step| {
            _ = self.strong[step.number].set((step.build)(step.body, self)?);
            Ok(())
        })
    }

    fn open_and_build(&self, steps: &[Step<'_>]) -> Result<()> {
        let last_opened = steps.iter().enumerate().rev().find_map(|(at, s)| Some((at, s.open?)));
        let Some((position, open)) = last_opened else { return self.build(steps) };
        let Step { number, body, .. } = steps[position];
        let pointer = stacker::maybe_grow(STACK_RESERVE, STACK_SEGMENT, || {
            open(body, self, &mut |weak| {
                _ = self.opened[number].set(weak);
                self.open_and_build(&steps[..position])
            })
        });
        _ = self.strong[number].set(pointer);
        self.build(&steps[position + 1..])
    }
}

/// Owners go first, so that dropping one never drops a whole chain.
impl Drop for Table {
    fn drop(&mut self) {
        self.order.iter().rev().for_each(|&number| drop(self.strong[number].take()));
    }
}

/// Reads a record in which some pointer has a target.
#[cold]
pub(in crate::types::codec) fn decode<T: Bag>(record: &[u8]) -> Result<T> {
    let objects = Objects::parse(record)?;
    let steps = plan(&objects, T::scan)?;
    if steps.iter().any(|step| step.open.is_some()) {
        // `new_cyclic` cannot fail, so a rehearsal without it finds any errors.
        Table::new(&objects, &steps).build(&steps)?;
    }
    let table = Table::new(&objects, &steps);
    table.open_and_build(&steps)?;
    table.read(objects.root())
}
