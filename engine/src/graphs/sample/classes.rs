//! The node classes of the sample, with the names, templates and main ports that Graal gives them.

use std::sync::Arc;

use crate::bgv::{Class, EnumValue, NodeClass, Port};

/// Constants of Graal's `InputType`, in order.
const INPUT_TYPES: [&str; 8] =
    ["Value", "Memory", "Condition", "State", "Guard", "Anchor", "Association", "Extension"];

pub(super) struct Kind {
    /// The class's name below the compiler's package `nodes`.
    name: &'static str,
    template: &'static str,
    pub category: &'static str,
    /// Ports separated by spaces, each `name:InputType`; a `*` after the name makes it a list.
    inputs: &'static str,
    successors: &'static str,
}

macro_rules! kinds {
    ($($constant:ident = $name:literal $template:literal $category:literal $inputs:literal $successors:literal;)*) => {$(
        pub(super) const $constant: Kind = Kind {
            name: $name,
            template: $template,
            category: $category,
            inputs: $inputs,
            successors: $successors,
        };
    )*};
}

kinds! {
    START = "StartNode" "Start" "begin" "stateAfter:State" "next";
    BEGIN = "BeginNode" "" "begin" "" "next";
    END = "EndNode" "End" "end" "" "";
    IF = "IfNode" "" "controlSplit" "condition:Condition" "trueSuccessor falseSuccessor";
    RETURN = "ReturnNode" "" "controlSink" "result:Value" "";
    LOOP_BEGIN = "LoopBeginNode" "" "merge" "stateAfter:State ends*:Association" "next";
    LOOP_END = "LoopEndNode" "" "end" "loopBegin:Association" "";
    LOOP_EXIT = "LoopExitNode" "" "begin" "loopBegin:Association" "next";
    SAFEPOINT = "SafepointNode" "" "fixed" "stateBefore:State" "next";
    PARAMETER = "ParameterNode" "P({p#index})" "floating" "" "";
    CONSTANT = "ConstantNode" "C({p#rawvalue}) {p#stampKind}" "floating" "" "";
    PHI = "ValuePhiNode" "Phi({i#values}, {p#valueDescription})" "phi" "merge:Association values*:Value" "";
    FRAME_STATE = "FrameState" "@{p#code/s}:{p#bci}" "state" "outerFrameState:State values*:Value" "";
    ADD = "calc.AddNode" "+" "floating" "x:Value y:Value" "";
    SUB = "calc.SubNode" "-" "floating" "x:Value y:Value" "";
    LESS_THAN = "calc.IntegerLessThanNode" "<" "floating" "x:Value y:Value" "";
    CALL_TARGET = "java.MethodCallTargetNode" "" "floating" "arguments*:Value" "";
    INVOKE = "InvokeNode" "Invoke#{p#targetMethod/s}" "fixed" "callTarget:Extension stateAfter:State" "next";
    NEW_INSTANCE = "java.NewInstanceNode" "New {p#instanceClass/s}" "fixed" "stateBefore:State" "next";
    STORE_FIELD = "java.StoreFieldNode" "StoreField#{p#field/s}" "fixed" "object:Value value:Value" "next";
    LOAD_FIELD = "java.LoadFieldNode" "LoadField#{p#field/s}" "fixed" "object:Value" "next";
}

/// The full name of one of the compiler's classes.
pub(super) fn in_compiler(name: &str) -> String {
    format!("jdk.graal.compiler.{name}")
}

impl Kind {
    pub fn class(&self) -> NodeClass {
        NodeClass {
            name: in_compiler(&format!("nodes.{}", self.name)).into(),
            name_template: self.template.into(),
            inputs: self.inputs.split_whitespace().map(port).collect(),
            successors: self.successors.split_whitespace().map(port).collect(),
        }
    }
}

fn port(description: &str) -> Port {
    let (name, input_type) = description.split_once(':').unwrap_or((description, ""));
    let input_type = (0..).zip(INPUT_TYPES).find(|&(_, name)| name == input_type);
    let input_type = input_type.map(|(ordinal, _)| {
        let constants = Some(INPUT_TYPES.map(Into::into).to_vec());
        let class = Class { name: in_compiler("nodeinfo.InputType").into(), constants };
        Arc::new(EnumValue { class: Arc::new(class), ordinal })
    });
    Port { name: name.trim_end_matches('*').into(), is_list: name.ends_with('*'), input_type }
}
