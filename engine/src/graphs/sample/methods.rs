//! The sample's two methods at each stage of compilation. Nodes keep their ids between stages.

use std::sync::Arc;

use super::classes::*;
use super::sketch::Sketch;
use crate::bgv::{Class, Entry, Field, Graph};

/// How far the compiler has come.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Stage {
    Parsed,
    /// Subtractions of constants have become additions.
    Canonical,
    /// `twice` has been inlined.
    Inlined,
    /// Escape analysis has run.
    Virtualized,
    /// Loops poll for safepoints.
    Safepoints,
    /// Nodes have been placed in blocks.
    Scheduled,
}

pub(super) fn fib(stage: Stage) -> Graph {
    let mut g = Sketch::new("fib", 3);
    g.block(&[1, 2]).node(0, &START, &[2], &[7]);
    g.node(1, &PARAMETER, &[], &[]).with("index", 0).with("stamp", "i32").state(2, &[1]);
    g.at(3, 2).constant(3, 2).node(4, &LESS_THAN, &[1, 3], &[]).node(7, &IF, &[4], &[6, 5]);

    g.block(&[]).at(3, 6).node(6, &BEGIN, &[], &[8]).node(8, &RETURN, &[1], &[]);

    g.block(&[]).at(4, 9).node(5, &BEGIN, &[], &[12]);
    let (less_one, less_two) = if stage < Stage::Canonical {
        g.constant(9, 1).node(10, &SUB, &[1, 9], &[]).at(4, 15).node(14, &SUB, &[1, 3], &[]);
        (10, 14)
    } else {
        g.constant(20, -1).node(21, &ADD, &[1, 20], &[]);
        g.at(4, 15).constant(22, -2).node(23, &ADD, &[1, 22], &[]);
        (21, 23)
    };
    g.at(4, 10).call(12, "fib", less_one, 16).at(4, 16).call(16, "fib", less_two, 19);
    g.at(4, 19).node(18, &ADD, &[12, 16], &[]).node(19, &RETURN, &[18], &[]);
    g.finish(stage == Stage::Scheduled)
}

pub(super) fn sum(stage: Stage, is_regressed: bool) -> Graph {
    let mut g = Sketch::new("sum", 8);
    g.block(&[1]).node(0, &START, &[2], &[4]);
    g.node(1, &PARAMETER, &[], &[]).with("index", 0).with("stamp", "i32").state(2, &[1]);
    g.constant(3, 0).constant(23, 1).node(4, &END, &[], &[]);

    g.block(&[2, 3]).at(9, 4).node(5, &LOOP_BEGIN, &[8, 4], &[12]);
    g.node(6, &PHI, &[5, 3, 22], &[]).with("valueDescription", "i32");
    g.node(7, &PHI, &[5, 3, 24], &[]).with("valueDescription", "i32").state(8, &[1, 6, 7]);
    g.at(9, 6).node(9, &LESS_THAN, &[7, 1], &[]).node(12, &IF, &[9], &[10, 11]);

    g.block(&[1]);
    loop_body(&mut g, stage, is_regressed);

    g.block(&[]).at(10, 37).node(11, &LOOP_EXIT, &[5], &[26]).node(26, &RETURN, &[6], &[]);
    g.finish(stage == Stage::Scheduled)
}

fn loop_body(g: &mut Sketch, stage: Stage, is_regressed: bool) {
    let allocates = stage < Stage::Virtualized || is_regressed;
    let back_edge = if stage < Stage::Safepoints { 25 } else { 28 };
    let after_box = if stage < Stage::Inlined { 20 } else { back_edge };

    g.at(9, 15).node(10, &BEGIN, &[], &[14]);
    g.call(14, "fib", 7, if allocates { 16 } else { after_box });
    if allocates {
        let holder = Arc::new(Class::new("Box"));
        let field = Field {
            holder: holder.clone(),
            name: "value".into(),
            type_name: "int".into(),
            modifiers: 0,
        };
        let field = Entry::Field(Arc::new(field));
        g.at(9, 18).node(16, &NEW_INSTANCE, &[], &[17]).with("instanceClass", Entry::Class(holder));
        g.node(17, &STORE_FIELD, &[16, 14], &[18]).with("field", field.clone());
        g.at(9, 21).node(18, &LOAD_FIELD, &[16], &[after_box]).with("field", field);
    }
    let value = if allocates { 18 } else { 14 };
    let doubled = if stage < Stage::Inlined {
        g.at(9, 24).call(20, "twice", value, back_edge);
        20
    } else {
        g.at(9, 24).inlined("twice", 13).node(27, &ADD, &[value, value], &[]);
        27
    };
    g.at(9, 27).node(22, &ADD, &[6, doubled], &[]).at(9, 29).node(24, &ADD, &[7, 23], &[]);
    if stage >= Stage::Safepoints {
        g.node(28, &SAFEPOINT, &[8], &[25]);
    }
    g.node(25, &LOOP_END, &[5], &[]);
}
