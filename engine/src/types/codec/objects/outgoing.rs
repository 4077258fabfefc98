//! Numbers and writes the objects of a value.

use std::any::TypeId;
use std::collections::VecDeque;
use std::ops::Deref;
use std::{fmt, mem};

use foldhash::HashMap;

use super::ownership::Ownership;
use crate::types::codec::{Contents, Encoder};
use crate::types::schema::{Result, wire};

/// The address of an object and the type of strong pointers to it: `Rc<str>` and `Rc<[u8]>` can
/// share an address.
pub(super) type Identity = (usize, TypeId);

/// A strong pointer of any type.
trait Object {
    fn write_body(&self, out: &mut Encoder) -> Result<()>;
}

impl<P: Deref<Target: Contents>> Object for P {
    fn write_body(&self, out: &mut Encoder) -> Result<()> {
        (**self).encode_contents(out)
    }
}

/// What an [`Encoder`] knows about pointers.
#[derive(Default)]
pub(in crate::types::codec) struct Outgoing {
    numbers: HashMap<Identity, usize>,
    unwritten: VecDeque<Box<dyn Object>>,
    /// Kept alive, so that no address is used again for another object.
    written: VecDeque<Box<dyn Object>>,
    ownership: Ownership,
    /// Targets that had no number when a weak pointer to them was written.
    missed: Vec<Identity>,
    earlier_pass: Option<Box<Outgoing>>,
    inline: Option<Inline>,
}

/// While keys are being compared, targets are written in place of their numbers.
#[derive(Clone, Copy)]
struct Inline {
    depth_left: usize,
    met_pointer: bool,
}

impl Encoder {
    pub(super) fn strong<P>(&mut self, pointer: &P) -> Result<()>
    where
        P: Deref<Target: Contents> + Clone + 'static,
    {
        let objects = self.objects.get_or_insert_default();
        if let Some(inline) = &mut objects.inline {
            inline.met_pointer = true;
            return match inline.depth_left.checked_sub(1) {
                Some(depth) => self.inlining(depth, |out| pointer.write_body(out)).map(drop),
                None => Ok(()),
            };
        }
        let identity = (std::ptr::from_ref(&**pointer).addr(), TypeId::of::<P>());
        let next = objects.numbers.len() + 1;
        let number = *objects.numbers.entry(identity).or_insert(next);
        if number == next {
            objects.unwritten.push_back(Box::new(pointer.clone()));
        }
        // The object being written is the last one that was taken from the queue.
        objects.ownership.add(objects.numbers.len() - objects.unwritten.len(), number);
        self.count(number);
        Ok(())
    }

    pub(super) fn weak(&mut self, target: Identity) {
        let objects = self.objects.get_or_insert_default();
        if let Some(inline) = &mut objects.inline {
            inline.met_pointer = true;
            return;
        }
        let earlier = || objects.earlier_pass.as_ref()?.numbers.get(&target);
        let number = objects.numbers.get(&target).or_else(earlier).copied();
        if number.is_none() {
            objects.missed.push(target);
        }
        self.count(number.unwrap_or(0));
    }

    /// Runs `write` to get bytes to sort by, and tells whether it met a pointer.
    pub(in crate::types::codec) fn with_targets_inline(
        &mut self,
        depth: usize,
        write: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<bool> {
        let outer = self.objects.as_ref().and_then(|objects| objects.inline);
        self.inlining(outer.map_or(depth, |outer| outer.depth_left), write)
    }

    fn inlining(
        &mut self,
        depth_left: usize,
        write: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<bool> {
        let inline = Inline { depth_left, met_pointer: false };
        let outer = self.objects.get_or_insert_default().inline.replace(inline);
        write(self)?;
        let inner = mem::replace(&mut self.objects.get_or_insert_default().inline, outer);
        Ok(inner.is_some_and(|inner| inner.met_pointer))
    }

    /// Appends the objects that the root value, written from `start` on, has met.
    pub(in crate::types::codec) fn write_objects(
        &mut self,
        start: usize,
        write_root: &dyn Fn(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let root_end = self.bytes.len();
        let mut bounds = vec![0];
        while let Some(object) = self.objects.get_or_insert_default().unwritten.pop_front() {
            object.write_body(self)?;
            bounds.push(self.bytes.len() - root_end);
            self.objects.get_or_insert_default().written.push_back(object);
        }
        let mut objects = self.objects.take().unwrap_or_default();
        mem::take(&mut objects.ownership).owned_first(objects.numbers.len())?;

        let numbered_since = |target| objects.numbers.contains_key(target);
        if objects.earlier_pass.is_none() && objects.missed.iter().any(numbered_since) {
            // Weak pointers have no say in the numbering, so a second pass repeats it.
            self.bytes.truncate(start);
            self.objects.insert(Box::default()).earlier_pass = Some(objects);
            write_root(self)?;
            return self.write_objects(start, write_root);
        }
        let bodies = self.bytes.split_off(root_end);
        let bodies = bounds.array_windows().map(|&[start, end]| &bodies[start..end]);
        wire::put_objects(&mut self.bytes, start, bodies)
    }
}

impl fmt::Debug for Outgoing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Outgoing").field("objects", &self.numbers.len()).finish_non_exhaustive()
    }
}
