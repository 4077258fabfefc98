//! The classes, methods and fields of the program that was compiled, and of the compiler.

use std::fmt;
use std::sync::Arc;

use super::Text;

/// A Java class name without its package: `a.b.Outer$Inner` gives `Outer$Inner`.
pub fn simple_name(class_name: &str) -> &str {
    class_name.rsplit_once('.').map_or(class_name, |(_, simple)| simple)
}

/// A Java class.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Class {
    /// The name, with its package.
    pub name: Text,
    /// The names of the constants, if the class is an enum.
    pub constants: Option<Vec<Text>>,
}

impl Class {
    /// A class that is not an enum.
    pub fn new(name: impl Into<Text>) -> Self {
        Self { name: name.into(), constants: None }
    }

    /// The name without its package.
    pub fn simple_name(&self) -> &str {
        simple_name(&self.name)
    }
}

/// A constant of a Java enum. Displays as `pkg.Enum.CONSTANT`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct EnumValue {
    /// The enum.
    pub class: Arc<Class>,
    /// The constant's place in the enum.
    pub ordinal: i32,
}

impl EnumValue {
    /// The constant's name. A constant with a body of its own is dumped without one.
    pub fn name(&self) -> Option<&str> {
        let constants = self.class.constants.as_ref()?;
        constants.get(usize::try_from(self.ordinal).ok()?).map(|name| &**name)
    }
}

impl fmt::Display for EnumValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.name() {
            Some(name) => write!(f, "{}.{name}", self.class.name),
            None => write!(f, "{}.{}", self.class.name, self.ordinal),
        }
    }
}

/// A Java method. Displays as `pkg.Class.name(descriptor, ...)`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Method {
    /// The class that declares it.
    pub holder: Arc<Class>,
    /// Its own name.
    pub name: Text,
    /// Its parameter and return types.
    pub signature: Arc<Signature>,
    /// The JVM's access flags.
    pub modifiers: i32,
    /// The bytecode, which abstract and native methods lack.
    pub code: Option<Vec<u8>>,
}

impl Method {
    /// `pkg.Class.name`, the form by which an archive indexes call targets and source methods.
    pub fn qualified_name(&self) -> String {
        format!("{}.{}", self.holder.name, self.name)
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}({})", self.holder.name, self.name, self.signature.parameters.join(", "))
    }
}

/// A method's types, as JVM descriptors such as `I` and `Ljava/lang/String;`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    /// The parameter types.
    pub parameters: Vec<Text>,
    /// The return type.
    pub returns: Text,
}

impl fmt::Display for Signature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({}){}", self.parameters.concat(), self.returns)
    }
}

/// A Java field. Displays as `pkg.Class.name`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    /// The class that declares it.
    pub holder: Arc<Class>,
    /// Its own name.
    pub name: Text,
    /// Its type, as Java source spells it.
    pub type_name: Text,
    /// The JVM's access flags.
    pub modifiers: i32,
}

impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.holder.name, self.name)
    }
}
