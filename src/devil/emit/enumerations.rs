//! Enumerated and algebraic types: constants, tests, decoders, constructors and inspectors.

use super::aliases::short_constant;
use super::names::{Namespace, ValueNames};
use super::signature::Signature;
use super::values::Test;
use super::{Emitter, bits, code::Code};
use crate::devil::model::{
    Direction, Enumeration, EnumerationId, Pattern, Scalar, Type, Value, ones,
};
use alloc::{format, string::String, vec, vec::Vec};

impl Emitter<'_> {
    pub fn type_of_enumeration(&self, id: EnumerationId) -> Type {
        Type::scalar(Scalar::Enumeration(id), self.device.enumerations[id].width)
    }

    pub fn values_of(&self, id: EnumerationId) -> impl Iterator<Item = (&Value, &ValueNames)> {
        self.device.enumerations[id].values.iter().zip(&self.names.values[id])
    }

    pub fn enumerations(&self, code: &mut Code) {
        // Backwards, since a type's helpers ask for those of its parameters.
        let ids = (0..self.device.enumerations.len()).rev();
        let helpers: Vec<Code> = ids.map(|id| self.helpers(id)).collect();
        let mut comments = vec![""; helpers.len()];
        for named in &self.device.named_types {
            match named
                .ty
                .enumeration()
                .filter(|id| self.device.enumerations[*id].name == named.heading.name)
            {
                Some(id) => comments[id] = &named.heading.comment,
                None if named.heading.comment.trim().is_empty() => {}
                None => {
                    code.comment(&format!(
                        "The type {}:\n{}",
                        named.heading.name, named.heading.comment
                    ));
                    code.blank();
                }
            }
        }
        for (id, helpers) in helpers.iter().rev().enumerate() {
            code.comment(comments[id]);
            self.type_definition(code, id);
            code.blank();
            code.append(helpers);
        }
    }

    /// A C enumeration, so that compilers tell it from others, unless a code is too wide for one.
    fn type_definition(&self, code: &mut Code, id: EnumerationId) {
        let (c_type, ty) = (&self.names.types[id], self.type_of_enumeration(id));
        let (plain, width) = (self.plain_type(&ty), self.plain_width(&ty));
        let constants = || self.values_of(id).filter(|(value, _)| value.parameters.is_empty());
        let largest = constants().map(|(value, _)| value.code.set).max();
        let is_wide = width > 32 || largest > Some(i32::MAX as u64);
        code.line(format!(
            "DEVIL_{}({c_type}, {plain})",
            if is_wide { "WIDE_TYPE" } else { "ENUM" }
        ));
        for (value, names) in constants() {
            let kind = match is_wide {
                false => "VALUE",
                true if value.code.set <= i32::MAX as u64 => "LOOSE_VALUE",
                true => "WIDE_VALUE",
            };
            let bits = bits::hex(value.code.set);
            let constant = |name: &str| format!("DEVIL_{kind}({c_type}, {name}, {bits})");
            code.comment(&value.heading.comment);
            code.line(constant(&names.make.full));
            if let Some(short) = &names.make.short {
                short_constant(code, short, &constant(short), value.code.set);
            }
        }
        if !is_wide {
            let size = largest.map(|code| bits::storage_width(u64::BITS - code.leading_zeros()));
            if size != Some(width) {
                // It makes the type wide enough for the codes that have no name.
                let name = self.names.internal("most", &self.names.helpers[id]);
                code.line(format!(
                    "DEVIL_VALUE({c_type}, {name}, {})",
                    bits::hex(ones(width.min(31)))
                ));
            }
            code.line(format!("DEVIL_END_ENUM({c_type})"));
        }
        code.line(format!("DEVIL_CONSTRUCTOR({c_type}, {plain})"));
    }

    fn helpers(&self, id: EnumerationId) -> Code {
        let mut code = Code::default();
        let enumeration = &self.device.enumerations[id];
        let word = bits::word(self.plain_width(&self.type_of_enumeration(id)));
        let tests: Vec<Test> = self
            .tests
            .borrow()
            .range((id, Test::Readable)..=(id, Test::Code))
            .map(|t| t.1)
            .collect();
        for test in tests {
            let name = self.names.internal(test.role(), &self.names.helpers[id]);
            code.function(&format!("bool {name}({word} bits)"));
            let mut cases = Vec::new();
            for value in enumeration.values.iter().filter(|v| test != Test::Public || !v.private) {
                let patterns = match test {
                    Test::Readable => &value.reads,
                    Test::Writable | Test::Public => value.write.as_slice(),
                    Test::Code => core::slice::from_ref(&value.code),
                };
                cases.extend(patterns.iter().map(|pattern| self.matches(id, value, pattern, test)));
            }
            let cases = bits::join("\n        ||", cases).unwrap_or_else(|| "(void)bits, 0".into());
            code.line(format!("return {};", cases.replace(" \n", "\n")));
            code.end_function();
        }
        if enumeration.needs_decoding {
            let name = self.names.internal("decode", &self.names.helpers[id]);
            code.function(&format!("{word} {name}({word} bits)"));
            self.decoder(&mut code, id);
            code.end_function();
        }
        code
    }

    /// Bits that no equation matches stay as they are.
    fn decoder(&self, code: &mut Code, id: EnumerationId) {
        let all = &self.device.enumerations;
        for value in &all[id].values {
            for read in
                value.reads.iter().filter(|read| !Enumeration::reads_as_code(all, value, read))
            {
                let parts = value.parameters.iter().zip(&read.slots);
                let parts = parts
                    .map(|((_, ty), slot)| self.decoded(ty, &bits::field("bits", *slot, ty.width)));
                code.open(format!("if ({})", self.matches(id, value, read, Test::Readable)));
                code.line(format!("return {};", self.assembled(id, value, parts)));
                code.close();
            }
        }
        code.line("return bits;");
    }

    /// Whether `bits` matches, with parameters that pass `test`.
    fn matches(&self, id: EnumerationId, value: &Value, pattern: &Pattern, test: Test) -> String {
        let placed = || value.parameters.iter().map(|(_, ty)| ty).zip(&pattern.slots);
        let free = placed().fold(pattern.any, |free, (ty, slot)| free | ones(ty.width) << slot);
        let fixed = ones(self.plain_width(&self.type_of_enumeration(id)).max(32)) & !free;
        let compared =
            if free == 0 { "bits".into() } else { bits::operand(&bits::masked("bits", fixed)) };
        let parameters = placed()
            .filter_map(|(ty, slot)| self.passes(ty, &bits::field("bits", *slot, ty.width), test));
        let own = format!("{compared} == {}", bits::hex(pattern.set));
        bits::join("&&", [own].into_iter().chain(parameters)).unwrap_or_default()
    }

    /// The code of a value, from the bits of its parameters.
    fn assembled(
        &self,
        id: EnumerationId,
        value: &Value,
        parts: impl Iterator<Item = String>,
    ) -> String {
        let width = self.device.enumerations[id].code_width;
        let placed =
            parts.zip(&value.code.slots).map(|(part, slot)| bits::placed(&part, *slot, width));
        bits::union(
            (value.code.set != 0).then(|| bits::hex(value.code.set)).into_iter().chain(placed),
        )
    }

    pub fn algebraic_functions(&self, code: &mut Code, exports: &mut Vec<Signature>) {
        for id in 0..self.device.enumerations.len() {
            for (value, names) in
                self.values_of(id).filter(|(_, names)| !names.inspectors.is_empty())
            {
                code.comment(&value.heading.comment);
                exports.push(self.constructor(code, id, value, names));
                exports.extend(self.inspectors(code, id, value, names));
            }
        }
    }

    fn constructor(
        &self,
        code: &mut Code,
        id: EnumerationId,
        value: &Value,
        names: &ValueNames,
    ) -> Signature {
        let (ty, mut locals) = (self.type_of_enumeration(id), Namespace::default());
        let arguments = value
            .parameters
            .iter()
            .map(|(name, ty)| self.written_argument(&locals.claim_bare(name), ty));
        let signature = Signature {
            word: value.write.as_ref().map(|_| names.word.clone()),
            arguments: arguments.collect(),
            result: Some(ty.clone()),
            ..Signature::new(&names.make, value.heading.span)
        };
        signature.open(self, code);
        self.check_arguments(code, &signature);
        let mut parts = Vec::new();
        for (argument, (_, ty)) in signature.arguments.iter().zip(&value.parameters) {
            let as_word = bits::cast(&bits::word(ty.width), &self.unwrapped(ty, &argument.name));
            parts.push(bits::masked(&as_word, ones(ty.width)));
        }
        let assembled =
            bits::cast(&self.plain_type(&ty), &self.assembled(id, value, parts.into_iter()));
        code.line(format!("return {};", self.wrapped(&ty, &assembled)));
        code.end_function();
        signature
    }

    fn inspectors(
        &self,
        code: &mut Code,
        id: EnumerationId,
        value: &Value,
        names: &ValueNames,
    ) -> Vec<Signature> {
        let ty = self.type_of_enumeration(id);
        let is = (
            format!("{}?", names.word),
            Type::scalar(Scalar::Bool, 1),
            format!("DEVIL_BOOL({})", self.matches(id, value, &value.code, Test::Code)),
        );
        let parts = value.parameters.iter().zip(&value.code.slots).map(|((name, ty), slot)| {
            let plain = self.plain(ty, &bits::field("bits", *slot, ty.width), Direction::Write);
            (format!("{}>{name}", names.word), ty.clone(), self.wrapped(ty, &plain))
        });
        let mut signatures = Vec::new();
        for (name, (word, result, body)) in
            names.inspectors.iter().zip([is].into_iter().chain(parts))
        {
            let signature = Signature {
                word: Some(word),
                arguments: vec![self.argument(INSPECTED, &ty)],
                result: Some(result),
                ..Signature::new(name, value.heading.span)
            };
            code.function(&signature.declaration(self));
            code.line(format!(
                "{} bits = DEVIL_CODE({INSPECTED});",
                bits::word(self.plain_width(&ty))
            ));
            code.line(format!("return {body};"));
            code.end_function();
            signatures.push(signature);
        }
        signatures
    }
}

/// The argument of an inspector, which may be any code.
pub const INSPECTED: &str = "code";
