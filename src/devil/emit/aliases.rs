//! The names without the device's prefix, and the single instance of `DEVIL_NO_REF`.

use super::signature::Signature;
use super::{Emitter, bits, code::Code};
use alloc::{format, string::String, vec::Vec};

/// What happens to a short name that an earlier header has defined.
enum IfTaken {
    /// It keeps its meaning. Using it for this device is a type error.
    Keep,
    /// It stays usable only if it means this number there too: the compiler would not notice.
    Compare(u64),
    Withdraw,
}

impl Emitter<'_> {
    pub fn aliases(&self, code: &mut Code, exports: &[Signature]) {
        let name = &self.device.heading.name;
        let (methods, free): (Vec<_>, Vec<_>) =
            exports.iter().partition(|export| export.takes_device);
        code.comment("Short names. Where two devices have the same one, use the long names above.");
        code.line(format!(
            "#if !defined(DEVIL_NO_SHORT_NAMES) && !defined(DEVIL_SHORT_NAMES_{name})"
        ));
        code.line(format!("#define DEVIL_SHORT_NAMES_{name}"));
        self.short_types(code);
        self.short_functions(code, &free, &IfTaken::Withdraw);
        code.line("#endif");
        code.blank();

        code.line("#ifdef DEVIL_NO_REF");
        code.comment("One instance, with dev_name in front of its functions.");
        code.line(format!("#ifndef dev_name\n#define dev_name {name}\n#endif"));
        code.line(format!("DEVIL_INSTANCE {} DEVIL_NAME(cache);", self.names.state_type));
        for export in &methods {
            let short = export.name.short.as_deref().unwrap_or_default();
            let declaration = export.declaration_as(self, &format!("DEVIL_NAME({short})"), false);
            code.line(forward(export, &declaration, "&DEVIL_NAME(cache)"));
        }
        code.line("#undef DEVIL_NO_REF\n#undef dev_name");
        code.line("#elif !defined(DEVIL_NO_SHORT_NAMES)");
        self.short_functions(code, &methods, &IfTaken::Keep);
        code.line("#endif");
    }

    fn short_types(&self, code: &mut Code) {
        for (short, ty) in &self.names.type_aliases {
            let size = u64::from(self.plain_width(ty)) + u64::from(ty.is_signed());
            alias(
                code,
                short,
                &format!("typedef {} {short};", self.c_type(ty)),
                &IfTaken::Compare(size),
            );
        }
    }

    fn short_functions(&self, code: &mut Code, exports: &[&Signature], if_taken: &IfTaken) {
        for export in exports {
            let short = export.name.short.as_deref().unwrap_or_default();
            let declaration = export.declaration_as(self, short, export.takes_device);
            let mut definition = forward(export, &declaration, "dev");
            if let Some(check) = self.checking_macro(export, short) {
                definition += &format!("\n#ifdef DEVIL_CHECKS_IN_SHORT_MACROS\n{check}\n#endif");
            }
            alias(code, short, &definition, if_taken);
        }
    }
}

/// It stands inside its enumeration, since only there does it get that type.
pub fn short_constant(code: &mut Code, name: &str, definition: &str, meaning: u64) {
    code.line("#ifndef DEVIL_NO_SHORT_NAMES");
    alias(code, name, definition, &IfTaken::Compare(meaning));
    code.line("#endif");
}

fn alias(code: &mut Code, name: &str, definition: &str, if_taken: &IfTaken) {
    let meaning = bits::hex(if let IfTaken::Compare(meaning) = if_taken { *meaning } else { 0 });
    code.line(format!(
        "#ifndef DEVIL_HAS_{name}\n#define DEVIL_HAS_{name} {meaning}\n{definition}"
    ));
    let withdrawal = format!("#define {name} {name}_is_ambiguous_so_use_the_long_name");
    match if_taken {
        IfTaken::Keep => {}
        IfTaken::Compare(_) => {
            code.line(format!("#elif DEVIL_HAS_{name} != {meaning}\n{withdrawal}"))
        }
        IfTaken::Withdraw => code.line(format!("#else\n#undef {name}\n{withdrawal}")),
    }
    code.line("#endif");
}

/// A function that passes its arguments on to `export`.
fn forward(export: &Signature, declaration: &str, device: &str) -> String {
    let give_back = if export.can_fail || export.result.is_some() { "return " } else { "" };
    format!(
        "{} {declaration} {{ {give_back}{}({}); }}",
        export.specifier(),
        export.name.full,
        export.passed_on(device)
    )
}
