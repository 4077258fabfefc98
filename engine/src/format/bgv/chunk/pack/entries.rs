//! Numbers a chunk's pool entries by their contents. A slot is no identity: dumps define the same
//! value many times over.

use std::sync::Arc;

use foldhash::HashMap;

use crate::format::bgv::chunk::bytes::Put;
use crate::format::bgv::chunk::table::{Interner, Table};
use crate::format::bgv::wire::pool;
use crate::format::bgv::{Entry, Pooled, Port, Position, Text};

// The numbers of the two keys with which every chunk starts.
pub(super) const CALL_TARGET_KEY: u32 = 1;
pub(super) const SOURCE_POSITION_KEY: u32 = 2;

pub(super) struct Entries {
    stored: Table,
    /// The same entries, with children in a form that does not depend on the parent's number.
    identities: Interner,
    /// By number.
    values: Vec<Option<Entry>>,
    by_address: HashMap<usize, u32>,
    /// Kept alive, so that nothing else takes their addresses.
    duplicates: Vec<Entry>,
    /// The entries being encoded, innermost last.
    stack: Vec<u8>,
    /// The children of those entries, each with the place in `stack` at which it belongs.
    children: Vec<(usize, u32)>,
}

impl Entries {
    pub fn new() -> Self {
        let mut entries = Self {
            stored: Table::default(),
            identities: Interner::default(),
            values: vec![None],
            by_address: HashMap::default(),
            duplicates: Vec::new(),
            stack: Vec::new(),
            children: Vec::new(),
        };
        entries.identities.intern(&[pool::NULL]);
        entries.stored.push(&[pool::NULL]);
        entries.number_of(&Text::from("targetMethod"));
        entries.number_of(&Text::from("nodeSourcePosition"));
        entries
    }

    pub fn table(&self) -> &Table {
        &self.stored
    }

    pub fn finish(self) -> (Table, Vec<Option<Entry>>) {
        (self.stored, self.values)
    }

    /// The inputs and then the successors of a node class.
    #[inline]
    pub fn ports(&self, class: u32) -> impl Iterator<Item = &Port> {
        let (inputs, successors) = match self.values.get(class as usize) {
            Some(Some(Entry::NodeClass(class))) => (&class.inputs[..], &class.successors[..]),
            _ => Default::default(),
        };
        inputs.iter().chain(successors)
    }

    pub fn number_of(&mut self, value: &impl Pooled) -> u32 {
        match self.by_address.get(&value.address()) {
            Some(&number) => number,
            None => self.add(value.to_entry()),
        }
    }

    pub fn number(&mut self, entry: &Entry) -> u32 {
        match self.by_address.get(&entry.address()) {
            Some(&number) => number,
            None => self.add(entry.clone()),
        }
    }

    fn add(&mut self, entry: Entry) -> u32 {
        if let Entry::Position(position) = &entry {
            self.add_callers(position);
        }
        let (start, first_child) = (self.stack.len(), self.children.len());
        self.stack.push(entry.kind());
        self.encode(&entry);
        let (end, children) = (self.stack.len(), &self.children[first_child..]);
        self.stack.extend(children.iter().flat_map(|(_, child)| child.to_le_bytes()));
        let (number, is_new) = self.identities.intern(&self.stack[start..]);
        if is_new {
            self.stack.truncate(end);
            let rest = children.iter().fold(start, |from, &(place, child)| {
                self.stack.extend_from_within(from..place);
                self.stack.child(child, number);
                place
            });
            self.stack.extend_from_within(rest..end);
            self.stored.push(&self.stack[end..]);
        }
        self.stack.truncate(start);
        self.children.truncate(first_child);
        self.by_address.insert(entry.address(), number);
        if is_new {
            self.values.push(Some(entry))
        } else {
            self.duplicates.push(entry)
        }
        number
    }

    /// Outermost first, so that a long chain causes no recursion.
    fn add_callers(&mut self, position: &Position) {
        let callers = position.frames().filter_map(|frame| frame.caller.as_ref());
        let unknown: Vec<&Arc<Position>> =
            callers.take_while(|caller| !self.by_address.contains_key(&caller.address())).collect();
        for caller in unknown.into_iter().rev() {
            self.add(caller.to_entry());
        }
    }

    fn put(&mut self, child: &impl Pooled) {
        self.put_optional(Some(child));
    }

    fn put_optional(&mut self, child: Option<&impl Pooled>) {
        let number = child.map_or(0, |child| self.number_of(child));
        self.children.push((self.stack.len(), number));
    }

    fn put_texts(&mut self, texts: &[Text]) {
        self.stack.length(texts.len());
        texts.iter().for_each(|text| self.put(text));
    }

    fn encode(&mut self, entry: &Entry) {
        match entry {
            Entry::String(text) => self.stack.extend_from_slice(text.as_bytes()),
            Entry::Enum(value) => {
                self.put(&value.class);
                self.stack.signed(value.ordinal);
            }
            Entry::Class(class) => {
                self.put(&class.name);
                self.stack.push(class.constants.is_some().into());
                class.constants.iter().for_each(|constants| self.put_texts(constants));
            }
            Entry::Method(method) => {
                self.put(&method.holder);
                self.put(&method.name);
                self.put(&method.signature);
                self.stack.signed(method.modifiers);
                self.stack.push(method.code.is_some().into());
                self.stack.extend_from_slice(method.code.as_deref().unwrap_or_default());
            }
            Entry::NodeClass(class) => {
                self.put(&class.name);
                self.put(&class.name_template);
                self.put_ports(&class.inputs);
                self.put_ports(&class.successors);
            }
            Entry::Field(field) => {
                self.put(&field.holder);
                self.put(&field.name);
                self.put(&field.type_name);
                self.stack.signed(field.modifiers);
            }
            Entry::Signature(signature) => {
                self.put_texts(&signature.parameters);
                self.put(&signature.returns);
            }
            Entry::Position(position) => self.put_position(position),
            Entry::Node(node) => {
                self.stack.signed(node.id);
                self.put(&node.class);
            }
        }
    }

    fn put_ports(&mut self, ports: &[Port]) {
        self.stack.length(ports.len());
        for port in ports {
            self.put(&port.name);
            self.stack.push(port.is_list.into());
            self.put_optional(port.input_type.as_ref());
        }
    }

    /// Graal repeats all of the caller's locations after a frame's own, which makes positions the
    /// bulk of a pool. Only the number of repeats is kept.
    fn put_position(&mut self, position: &Position) {
        self.put_optional(position.caller.as_ref());
        self.put(&position.method);
        self.stack.signed(position.bci);
        let callers = position.caller.iter().flat_map(|caller| caller.locations.iter().rev());
        let repeats = position.locations.iter().rev().zip(callers).take_while(|(a, b)| a == b);
        let repeats = repeats.count();
        let own = &position.locations[..position.locations.len() - repeats];
        self.stack.length(own.len());
        for location in own {
            self.put(&location.file);
            self.put(&location.language);
            for number in [location.line, location.start, location.end] {
                self.stack.signed(number);
            }
        }
        self.stack.length(repeats);
    }
}
