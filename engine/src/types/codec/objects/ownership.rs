//! Orders objects by who owns whom.

use crate::types::schema::{ErrorKind, Result};

/// The strong pointers between objects. Object 0 is the root value.
#[derive(Debug, Default)]
pub(super) struct Ownership {
    /// Owner and target.
    pointers: Vec<(usize, usize)>,
}

impl Ownership {
    pub fn add(&mut self, owner: usize, target: usize) {
        self.pointers.push((owner, target));
    }

    /// Lists what the root owns, of `count` objects besides itself, each before all its owners.
    pub fn owned_first(mut self, count: usize) -> Result<Vec<usize>> {
        self.pointers.sort_by_key(|&(owner, _)| owner);
        let mut owners_left = vec![0_usize; count + 1];
        self.pointers.iter().for_each(|&(_, target)| owners_left[target] += 1);

        let (mut order, mut ready) = (Vec::new(), vec![0]);
        while let Some(object) = ready.pop() {
            let first = self.pointers.partition_point(|&(owner, _)| owner < object);
            for &(_, target) in self.pointers[first..].iter().take_while(|(o, _)| *o == object) {
                owners_left[target] -= 1;
                if owners_left[target] == 0 {
                    order.push(target);
                    ready.push(target);
                }
            }
        }
        if owners_left.iter().any(|&owners| owners > 0) {
            return Err(ErrorKind::StrongCycle.into());
        }
        order.reverse();
        Ok(order)
    }
}
