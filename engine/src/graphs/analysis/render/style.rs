//! Colours and lines, the same in every format.

use super::scene::{Flow, Mark};
use super::select::Presence;
use crate::graphs::analysis::Role;

pub(super) type Colour = &'static str;

pub(super) const PAPER: Colour = "#ffffff";
pub(super) const INK: Colour = "#1f2328";
pub(super) const BLOCK_FILL: Colour = "#f6f8fa";
pub(super) const GREY: Colour = "#8c959f";
pub(super) const DARK_GREY: Colour = "#57606a";
const RED: Colour = "#cf222e";
const GREEN: Colour = "#1a7f37";
const AMBER: Colour = "#9a6700";
const TEAL: Colour = "#2b7f8e";
const PURPLE: Colour = "#8250df";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Outline {
    /// A node with a place in the control flow.
    Box,
    /// A floating node.
    Rounded,
    /// A constant or parameter beside its user.
    Tag,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Dash {
    Solid,
    Dashed,
    Dotted,
}

/// A line, be it an arrow or the rim of a shape.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Pen {
    pub colour: Colour,
    pub width: f32,
    pub dash: Dash,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Paint {
    pub fill: Colour,
    pub text: Colour,
    pub rim: Pen,
}

impl Paint {
    /// For a tag that names a distant node.
    pub const REFERENCE: Self = Self {
        fill: PAPER,
        text: TEAL,
        rim: Pen { colour: "#b6dbe1", width: 1.0, dash: Dash::Solid },
    };

    pub fn of(role: Role, mark: Option<Mark>, presence: Presence) -> Self {
        let (fill, rim, text) = match (mark, role) {
            (Some(Mark::Kept), _) => (PAPER, GREY, DARK_GREY),
            (Some(Mark::Added), _) => ("#c6f3d0", GREEN, INK),
            (Some(Mark::Removed), _) => ("#ffd8d5", RED, INK),
            (Some(Mark::Changed), _) => ("#fff1b3", AMBER, INK),
            (_, Role::Branch | Role::Loop) => (RED, "#82071e", PAPER),
            (_, Role::Control) => ("#ffe5e2", RED, INK),
            (_, Role::Call) => ("#0b62c4", "#033d8b", PAPER),
            (_, Role::Deopt) => ("#ffe08a", AMBER, INK),
            (_, Role::Allocation) => ("#b4ecc0", GREEN, INK),
            (_, Role::Memory | Role::Lock) => ("#ecdcff", PURPLE, INK),
            (_, Role::Fixed) => ("#fff1e5", "#bc4c00", INK),
            (_, Role::Value | Role::Phi) => ("#dff4f7", TEAL, INK),
            (_, Role::Parameter) => (PAPER, TEAL, INK),
            (_, Role::Constant | Role::State | Role::Virtual) => (BLOCK_FILL, GREY, DARK_GREY),
        };
        let rim = match presence {
            Presence::Chosen => Pen { colour: INK, width: 3.5, dash: Dash::Solid },
            Presence::Border => Pen { colour: rim, width: 1.0, dash: Dash::Dashed },
            Presence::Shown | Presence::Hidden => {
                Pen { colour: rim, width: 1.0, dash: Dash::Solid }
            }
        };
        Self { fill, text, rim }
    }
}

impl Pen {
    pub fn of(flow: Flow, mark: Option<Mark>) -> Self {
        let (colour, width, dash) = match flow {
            Flow::Control | Flow::Back => (RED, 2.5, Dash::Solid),
            Flow::Data => (TEAL, 0.9, Dash::Solid),
            Flow::Memory => (PURPLE, 0.9, Dash::Dashed),
            Flow::Guard => (AMBER, 0.9, Dash::Dashed),
            Flow::State => (GREY, 0.9, Dash::Dashed),
            Flow::Association => (GREY, 0.9, Dash::Dotted),
        };
        match mark {
            None => Self { colour, width, dash },
            Some(Mark::Added) => Self { colour: GREEN, width: width + 0.5, dash: Dash::Solid },
            Some(Mark::Removed) => Self { colour: RED, width, dash: Dash::Dashed },
            Some(Mark::Kept | Mark::Changed) => Self { colour: GREY, width, dash },
        }
    }
}
