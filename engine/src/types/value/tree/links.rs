//! Follows the pointers between a record's objects, without recursion along them.

use std::mem::take;

use super::{Node, Tree};
use crate::types::schema::{ErrorKind, Result};

/// The depth down to which targets are nested in their pointers. JSON parsers accept twice this.
const MAX_NESTED_DEPTH: usize = 48;

impl Tree {
    /// Fails if the root reaches a cycle of strong pointers.
    pub(super) fn check_for_cycles(&self) -> Result<()> {
        enum Visit {
            Enter(usize),
            Leave(usize),
        }
        let enter_targets = |node: &Node, stack: &mut Vec<Visit>| {
            node.for_each_link(&mut |to, strong| stack.extend(strong.then_some(Visit::Enter(to))));
        };
        let mut entered = vec![false; self.objects.len()];
        let mut left = entered.clone();
        let mut stack = Vec::new();
        if !self.objects.is_empty() {
            enter_targets(&self.root, &mut stack);
        }
        while let Some(visit) = stack.pop() {
            match visit {
                Visit::Leave(object) => left[object] = true,
                Visit::Enter(object) if left[object] => {}
                Visit::Enter(object) if entered[object] => {
                    return Err(ErrorKind::StrongCycle.into());
                }
                Visit::Enter(object) => {
                    entered[object] = true;
                    stack.push(Visit::Leave(object));
                    enter_targets(&self.objects[object].node, &mut stack);
                }
            }
        }
        Ok(())
    }

    /// Moves each object that has a single pointer into it, as far as depth allows. Objects must
    /// be in the order in which they are first pointed to.
    pub(super) fn nest_unshared_objects(&mut self) {
        let mut pointers = vec![0usize; self.objects.len()];
        let mut count = |position: usize, _| pointers[position] += 1;
        self.root.for_each_link(&mut count);
        self.objects.iter().for_each(|object| object.node.for_each_link(&mut count));

        let mut root = take(&mut self.root);
        self.nest(&mut root, &pointers, 0);
        self.root = root;
        let (mut new_positions, mut kept) = (Vec::new(), 0);
        for position in 0..self.objects.len() {
            let mut node = take(&mut self.objects[position].node);
            new_positions.push(kept);
            kept += usize::from(node != Node::Absent);
            self.nest(&mut node, &pointers, 0);
            self.objects[position].node = node;
        }
        self.objects.retain(|object| object.node != Node::Absent);
        self.renumber(|position| new_positions[position]);
    }

    fn nest(&mut self, node: &mut Node, pointers: &[usize], depth: usize) {
        let Some(room) = MAX_NESTED_DEPTH.checked_sub(depth + 1) else { return };
        if let Node::Strong(position) = *node
            && pointers[position] == 1
            && fits(&self.objects[position].node, room)
        {
            *node = Node::Parts(0, vec![take(&mut self.objects[position].node)]);
        }
        node.parts_mut().iter_mut().for_each(|part| self.nest(part, pointers, depth + 1));
    }
}

fn fits(node: &Node, room: usize) -> bool {
    room > 0 && node.parts().iter().all(|part| fits(part, room - 1))
}
