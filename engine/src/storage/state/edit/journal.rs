//! What a transaction was asked to do, in order, for when a rival commits first.
//!
//! Its changes do not say that: they show an insert as a put, a removed table as removed rows, and
//! hidden fields as if the program had written them.

use std::sync::Arc;

use super::intent::{Action, Intent};
use crate::storage::error::Result;
use crate::storage::segment::Stack;
use crate::storage::state::State;
use crate::storage::state::staging::{Spill, Staging};
use crate::types::schema::{self, Schema, wire};

const PAGE_LEN: usize = 64 << 10;
/// The table and the schema of the rows that are its pages.
const PAGES: u32 = 1;

#[derive(Debug)]
pub(crate) struct Journal {
    /// Each entry is a position here, a key and a value.
    kinds: Vec<(Action, Schema)>,
    /// Full pages by number, which leave memory as changes do.
    pages: Staging,
    page_count: u64,
    page: Vec<u8>,
}

impl Journal {
    pub fn new(base: &State, spill: &Arc<Spill>) -> Self {
        let pages = Staging::new(&Stack::new(base.stack.hasher), spill);
        Self { kinds: Vec::new(), pages, page_count: 0, page: Vec::new() }
    }

    /// Notes an intent if `perform` succeeds. Nothing can fail after that.
    pub fn record<T>(
        &mut self,
        intent: Intent<'_>,
        perform: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        if self.page.len() >= PAGE_LEN {
            self.turn_page()?;
        }
        let result = perform()?;
        let is_it = |(action, schema): &(Action, Schema)| {
            *action == intent.action && schema == intent.schema
        };
        let kind = self.kinds.iter().rposition(is_it).unwrap_or_else(|| {
            self.kinds.push((intent.action, intent.schema.clone()));
            self.kinds.len() - 1
        });
        wire::put_count(&mut self.page, kind);
        wire::put_bytes(&mut self.page, intent.key);
        wire::put_bytes(&mut self.page, intent.value);
        Ok(result)
    }

    fn turn_page(&mut self) -> Result<()> {
        self.pages.put(PAGES, PAGES, &self.page_count.to_be_bytes(), &self.page)?;
        self.page_count += 1;
        self.page.clear();
        Ok(())
    }

    pub(super) fn for_each(
        &mut self,
        mut visit: impl FnMut(Intent<'_>) -> Result<()>,
    ) -> Result<()> {
        self.turn_page()?;
        for page in self.pages.layers()?.all() {
            let page = page?;
            let mut input = wire::Reader::new(page.get().value);
            while !input.rest().is_empty() {
                let kind = self.kinds.get(input.usize()?);
                let (action, schema) =
                    kind.ok_or_else(|| schema::Error::damaged("unknown write"))?;
                visit(Intent {
                    action: *action,
                    schema,
                    key: input.bytes()?,
                    value: input.bytes()?,
                })?;
            }
        }
        Ok(())
    }
}
