//! Types, bounds and signatures in Rust's notation, less what callers cannot depend on: the names
//! of parameters, and the order and the place of bounds.

use rustdoc_types::{
    AssocItemConstraint, AssocItemConstraintKind, FunctionHeader, FunctionSignature, GenericArg,
    GenericArgs, GenericBound, GenericParamDef, GenericParamDefKind, Generics, Path,
    PreciseCapturingArg, Term, TraitBoundModifier, Type, WherePredicate,
};

use crate::names::Names;

impl Names<'_> {
    pub fn ty(&self, ty: &Type) -> String {
        match ty {
            Type::ResolvedPath(path) => self.path(path),
            Type::Generic(name) | Type::Primitive(name) => name.clone(),
            Type::DynTrait(object) => {
                let traits = object.traits.iter();
                let traits =
                    traits.map(|it| self.binder(&it.generic_params) + &self.path(&it.trait_));
                format!("dyn {}", sorted(traits.chain(object.lifetime.clone()), " + "))
            }
            Type::ImplTrait(bounds) => format!("impl {}", self.bounds(bounds)),
            Type::FunctionPointer(it) => {
                self.binder(&it.generic_params) + &self.function(&it.header, "", &it.sig)
            }
            Type::Tuple(parts) if parts.len() == 1 => format!("({},)", self.types(parts)),
            Type::Tuple(parts) => format!("({})", self.types(parts)),
            Type::Slice(item) => format!("[{}]", self.ty(item)),
            Type::Array { type_, len } => format!("[{}; {len}]", self.ty(type_)),
            Type::Pat { type_, .. } => self.ty(type_),
            Type::Infer => "_".to_owned(),
            Type::RawPointer { is_mutable, type_ } => {
                format!("*{} {}", if *is_mutable { "mut" } else { "const" }, self.ty(type_))
            }
            Type::BorrowedRef { lifetime, is_mutable, type_ } => {
                let lifetime = around("", lifetime.as_deref().unwrap_or_default(), " ");
                format!("&{lifetime}{}{}", word_if(*is_mutable, "mut "), self.ty(type_))
            }
            Type::QualifiedPath { name, args, self_type, trait_ } => {
                let owner = trait_.as_ref().map(|it| format!(" as {}", self.path(it)));
                let (ty, args) = (self.ty(self_type), self.args(args.as_deref()));
                format!("<{ty}{}>::{name}{args}", owner.unwrap_or_default())
            }
        }
    }

    fn types<'t>(&self, types: impl IntoIterator<Item = &'t Type>) -> String {
        types.into_iter().map(|ty| self.ty(ty)).collect::<Vec<_>>().join(", ")
    }

    /// The type after a sign such as `->`, if there is a type.
    pub fn after(&self, sign: &str, ty: Option<&Type>) -> String {
        ty.map(|ty| format!(" {sign} {}", self.ty(ty))).unwrap_or_default()
    }

    pub fn path(&self, path: &Path) -> String {
        self.of(path.id, &path.path) + &self.args(path.args.as_deref())
    }

    fn args(&self, args: Option<&GenericArgs>) -> String {
        match args {
            None => String::new(),
            Some(GenericArgs::AngleBracketed { args, constraints }) => {
                let args = args.iter().map(|arg| match arg {
                    GenericArg::Lifetime(name) => name.clone(),
                    GenericArg::Type(ty) => self.ty(ty),
                    GenericArg::Const(constant) => constant.expr.clone(),
                    GenericArg::Infer => "_".to_owned(),
                });
                let all: Vec<_> =
                    args.chain(constraints.iter().map(|it| self.constraint(it))).collect();
                around("<", &all.join(", "), ">")
            }
            Some(GenericArgs::Parenthesized { inputs, output }) => {
                format!("({}){}", self.types(inputs), self.after("->", output.as_ref()))
            }
            Some(GenericArgs::ReturnTypeNotation) => "(..)".to_owned(),
        }
    }

    fn constraint(
        &self,
        AssocItemConstraint { name, args, binding }: &AssocItemConstraint,
    ) -> String {
        let args = self.args(args.as_deref());
        match binding {
            AssocItemConstraintKind::Equality(term) => {
                format!("{name}{args} = {}", self.term(term))
            }
            AssocItemConstraintKind::Constraint(all) => {
                format!("{name}{args}: {}", self.bounds(all))
            }
        }
    }

    fn term(&self, term: &Term) -> String {
        match term {
            Term::Type(ty) => self.ty(ty),
            Term::Constant(constant) => constant.expr.clone(),
        }
    }

    pub fn bounds(&self, bounds: &[GenericBound]) -> String {
        sorted(bounds.iter().map(|bound| self.bound(bound)), " + ")
    }

    fn bound(&self, bound: &GenericBound) -> String {
        match bound {
            GenericBound::TraitBound { trait_, generic_params, modifier } => {
                let maybe = word_if(*modifier == TraitBoundModifier::Maybe, "?");
                format!("{}{maybe}{}", self.binder(generic_params), self.path(trait_))
            }
            GenericBound::Outlives(lifetime) => lifetime.clone(),
            GenericBound::Use(captured) => {
                use PreciseCapturingArg::{Lifetime, Param};
                let names = captured.iter().map(|(Lifetime(name) | Param(name))| name.clone());
                format!("use<{}>", sorted(names, ", "))
            }
        }
    }

    fn binder(&self, params: &[GenericParamDef]) -> String {
        around("for", &self.params(params), " ")
    }

    /// The parameters without their bounds, which [`conditions`](Self::conditions) gives.
    pub fn params(&self, params: &[GenericParamDef]) -> String {
        let params = params.iter().filter_map(|GenericParamDef { name, kind }| match kind {
            GenericParamDefKind::Lifetime { .. } => Some(name.clone()),
            GenericParamDefKind::Type { is_synthetic: true, .. } => None,
            GenericParamDefKind::Type { default, .. } => {
                Some(format!("{name}{}", self.after("=", default.as_ref())))
            }
            GenericParamDefKind::Const { type_, default } => {
                let default = around(" = ", default.as_deref().unwrap_or_default(), "");
                Some(format!("const {name}: {}{default}", self.ty(type_)))
            }
        });
        around("<", &params.collect::<Vec<_>>().join(", "), ">")
    }

    /// Every bound, as one `where` clause.
    pub fn conditions(&self, generics: &Generics) -> String {
        let mut all = Vec::new();
        let mut add = |subject: &str, bounds: Vec<String>| {
            all.extend(bounds.iter().map(|bound| format!("{subject}: {bound}")));
        };
        let each = |bounds: &[GenericBound]| bounds.iter().map(|it| self.bound(it)).collect();
        for GenericParamDef { name, kind } in &generics.params {
            match kind {
                GenericParamDefKind::Lifetime { outlives } => add(name, outlives.clone()),
                GenericParamDefKind::Type { bounds, is_synthetic: false, .. } => {
                    add(name, each(bounds))
                }
                GenericParamDefKind::Type { .. } | GenericParamDefKind::Const { .. } => {}
            }
        }
        for predicate in &generics.where_predicates {
            match predicate {
                WherePredicate::BoundPredicate { type_, bounds, generic_params } => {
                    add(&(self.binder(generic_params) + &self.ty(type_)), each(bounds));
                }
                WherePredicate::LifetimePredicate { lifetime, outlives } => {
                    add(lifetime, outlives.clone())
                }
                WherePredicate::EqPredicate { lhs, rhs } => {
                    add(&self.ty(lhs), vec![self.term(rhs)])
                }
            }
        }
        around(" where ", &sorted(all, ", "), "")
    }

    pub fn function(
        &self,
        header: &FunctionHeader,
        params: &str,
        sig: &FunctionSignature,
    ) -> String {
        let receiver = sig.inputs.first().is_some_and(|(name, _)| name == "self");
        format!(
            "{}{}fn{params}({}{}){}",
            word_if(header.is_async, "async "),
            word_if(header.is_unsafe, "unsafe "),
            word_if(receiver, "self: "),
            self.types(sig.inputs.iter().map(|(_, ty)| ty)),
            self.after("->", sig.output.as_ref()),
        )
    }
}

pub fn word_if(applies: bool, word: &str) -> &str {
    if applies { word } else { "" }
}

/// The text between two others, or nothing if it is empty.
pub fn around(before: &str, text: &str, after: &str) -> String {
    if text.is_empty() { String::new() } else { format!("{before}{text}{after}") }
}

pub fn sorted(parts: impl IntoIterator<Item = String>, separator: &str) -> String {
    let mut parts: Vec<_> = parts.into_iter().collect();
    parts.sort();
    parts.join(separator)
}
