//! Lets snapshots refer to the large values in the logs.

use std::sync::{Arc, Weak};

use parking_lot::Mutex;

use crate::storage::error::Result;
use crate::storage::log::{Logs, Mark, Span, ValueIndex};
use crate::storage::segment::LargeValues;
use crate::types::schema::wire;

#[derive(Debug)]
pub(crate) struct References {
    logs: Arc<Logs>,
    /// It is weak because the index's own segments lead back here.
    index: Mutex<Option<Weak<dyn ValueIndex>>>,
}

impl References {
    pub fn new(logs: &Arc<Logs>) -> Self {
        Self { logs: Arc::clone(logs), index: Mutex::default() }
    }

    /// Says where the snapshot that is about to be written looks its values up.
    pub fn consult(&self, index: &Arc<impl ValueIndex + 'static>) {
        *self.index.lock() = Some(Arc::downgrade(index) as _);
    }
}

impl LargeValues for References {
    fn reference(&self, value: &[u8]) -> Result<Option<Vec<u8>>> {
        let Some(index) = self.index.lock().as_ref().and_then(Weak::upgrade) else {
            return Ok(None);
        };
        Ok(index.find(Mark::of_value(value))?.map(|found| {
            let mut reference = Vec::new();
            found.recipe.put(&mut reference);
            reference
        }))
    }

    fn read(&self, reference: &[u8], out: &mut Vec<u8>) -> Result<()> {
        self.logs.read_value(Span::read(&mut wire::Reader::new(reference))?, out)
    }
}
