//! What a node does, judged by its class.
//!
//! A dump does not record the class hierarchy, so this goes by Graal's naming conventions, which
//! have held from the first releases through the package move.

use crate::bgv::{Node, Value};

/// The part that a node plays in its graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Role {
    /// The head of a loop.
    Loop,
    /// An `if` or a `switch`.
    Branch,
    /// A call of a method or of the runtime.
    Call,
    /// A deoptimization, or a guard that may cause one.
    Deopt,
    /// The allocation of an object or array.
    Allocation,
    /// Taking or releasing a monitor.
    Lock,
    /// A read, write or barrier.
    Memory,
    /// Control flow with no effect of its own: start, begin, end, merge, return.
    Control,
    /// Any other node that has a fixed place in the control flow.
    Fixed,
    /// A constant.
    Constant,
    /// A parameter of the method.
    Parameter,
    /// A choice of value by the path taken.
    Phi,
    /// An object whose allocation escape analysis removed or delayed.
    Virtual,
    /// The interpreter's state, kept for deoptimization.
    State,
    /// Any other floating node, such as arithmetic.
    Value,
}

impl Role {
    /// The role of `node`.
    pub fn of(node: &Node) -> Self {
        let name = node.class.simple_name();
        let stem = name.strip_suffix("Node").unwrap_or(name);
        let category = node.properties.get("category").and_then(Value::as_str);
        Self::named(stem).unwrap_or(match category {
            Some("state") => Self::State,
            Some("phi") => Self::Phi,
            Some("begin" | "end" | "merge" | "controlSink") => Self::Control,
            _ if node.has_predecessor || !node.class.successors.is_empty() => Self::Fixed,
            _ => Self::Value,
        })
    }

    fn named(stem: &str) -> Option<Self> {
        let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| stem.starts_with(prefix));
        let ends = |suffixes: &[&str]| suffixes.iter().any(|suffix| stem.ends_with(suffix));
        Some(match stem {
            "LoopBegin" => Self::Loop,
            "If" => Self::Branch,
            "Start" | "Begin" | "End" | "Merge" | "LoopEnd" | "LoopExit" | "Return" | "Unwind" => {
                Self::Control
            }
            "Constant" => Self::Constant,
            "Parameter" => Self::Parameter,
            "FrameState" | "VirtualObjectState" | "MaterializedObjectState" => Self::State,
            "Guard" | "FixedGuard" | "OptimisticGuard" => Self::Deopt,
            // Lowering turns an allocation into plain writes; the prefetch is what remains of it.
            "CommitAllocation" | "PrefetchAllocate" | "BoxNode$AllocatingBox" => Self::Allocation,
            "Invoke" | "InvokeWithException" => Self::Call,
            "BeginLockScope" | "EndLockScope" => Self::Lock,
            _ if ends(&["Switch"]) => Self::Branch,
            _ if ends(&["ForeignCall", "ForeignCallWithException"]) => Self::Call,
            _ if ends(&["Deoptimize"]) => Self::Deopt,
            _ if ends(&["Phi"]) => Self::Phi,
            _ if ends(&["MonitorEnter", "MonitorExit"]) => Self::Lock,
            _ if starts(&["NewInstance", "NewArray", "NewMultiArray", "DynamicNew"]) => {
                Self::Allocation
            }
            _ if starts(&["VirtualInstance", "VirtualArray", "VirtualBoxing"]) => Self::Virtual,
            _ if starts(&["LoadField", "LoadIndexed", "StoreField", "StoreIndexed", "Membar"])
                || ends(&["Read", "Write", "Load", "Store", "Barrier", "CompareAndSwap"]) =>
            {
                Self::Memory
            }
            _ => return None,
        })
    }
}
