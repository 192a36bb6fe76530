//! Keeps a value that does not fit its field from the device. The C compiler refuses a constant,
//! and any other value is checked when the program runs.

use super::signature::{Argument, Signature};
use super::values::{Test, is_among, literal};
use super::{Emitter, bits, code::Code};
use crate::devil::model::{Direction, Ranges, Scalar, Type};
use alloc::{format, string::String};

impl Emitter<'_> {
    /// A value on its way to the device. A number comes in a whole word, or C would cut it first.
    pub fn written_argument(&self, name: &str, ty: &Type) -> Argument {
        let mut argument = self.argument(name, ty);
        match &ty.scalar {
            Scalar::Bool => {}
            Scalar::Int { signed, values } => {
                argument.c_type = bits::integer(self.argument_width(ty), *signed);
                let all = Ranges::of_width(self.argument_width(ty), *signed);
                argument.fits = (*values != all).then(|| values.clone());
            }
            Scalar::Enumeration(_) => argument.fits = Some(Ranges::of_width(ty.width, false)),
        }
        argument
    }

    fn argument_width(&self, ty: &Type) -> u32 {
        if ty.enumeration().is_some() { self.plain_width(ty) } else { self.plain_width(ty).max(32) }
    }

    pub fn check_arguments(&self, code: &mut Code, signature: &Signature) {
        for argument in &signature.arguments {
            let Argument { name, ty: Some(ty), fits: Some(fits), .. } = argument else { continue };
            let value = self.unwrapped(ty, name);
            let fitting = is_among(&value, self.argument_width(ty), ty.is_signed(), fits);
            let refusal = signature.refusal(self, "DEVIL_OUT_OF_RANGE");
            if let Some(fitting) = fitting {
                code.line(format!("DEVIL_CHECK({fitting}, {refusal})"));
            }
            let has_gaps = ty.enumeration().is_some() && !self.has_every_code(ty, Direction::Write);
            // A parameter of a value that is only read need not be writable.
            if has_gaps && signature.takes_device {
                let is_writable = self.passes(ty, &value, Test::Writable).unwrap_or_default();
                code.line(format!("DEVIL_REQUIRE({is_writable}, {refusal})"));
            }
        }
    }

    /// Only an optimiser sees constants inside a function. Without one, a macro looks at the call.
    pub fn checking_macros(&self, code: &mut Code, exports: &[Signature]) {
        code.line("#ifdef DEVIL_CHECKS_IN_MACROS");
        for export in exports {
            self.checking_macro(export, &export.name.full).into_iter().for_each(|it| code.line(it));
        }
        code.line("#endif");
    }

    /// `None` if `signature` takes nothing that could be too wide.
    pub fn checking_macro(&self, signature: &Signature, name: &str) -> Option<String> {
        let check = |argument: &Argument| {
            let Argument { name, ty: Some(ty), fits: Some(fits), .. } = argument else {
                return None;
            };
            let within = |&(low, high): &(i128, i128)| {
                let [low, high] = [low, high].map(|end| literal(end, ty.is_signed()));
                format!("DEVIL_IN({name}, {low}, {high})")
            };
            let test = bits::join("||", fits.parts().iter().map(within))?;
            let kind = if ty.enumeration().is_some() { "_CODE" } else { "" };
            Some(format!("DEVIL_FITTING{kind}({name}, {test}), "))
        };
        let checks: String = signature.arguments.iter().filter_map(check).collect();
        let call = format!("{name}({})", signature.passed_on("dev"));
        // Beside the device, the checks leave a call such as `driver->set_gain(dev, 3)` whole.
        let checked = match signature.takes_device {
            true => format!("{name}({})", signature.passed_on(&format!("({checks}dev)"))),
            false => format!("({checks}{call})"),
        };
        signature.is_checked().then(|| format!("#define {call} {checked}"))
    }
}
