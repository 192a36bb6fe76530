//! What a token means, and the code for using it.

use super::lexer::Mode;
use super::{blocks, lookup, number::number};
use crate::Result;
use crate::rexa::addresses::{FIRST_HOST_FUNCTION, REFERENCE_BIT};
use crate::rexa::shape::is_pure;
use crate::rexa::symbols::{Target, flag, kind};
use crate::rexa::words::{directive, op};
use crate::rexa::{Vm, error};

/// No name means a `FORGET`, so as a meaning that kind is free for an opcode or a directive.
const BUILT_IN: usize = kind::FORGET;

impl Vm<'_> {
    /// Compiles the token.
    #[inline(always)]
    pub(super) fn word(&mut self) -> Result<()> {
        if self.compiler.expects != 0 {
            return self.argument();
        }
        self.use_meaning()
    }

    #[inline(never)]
    fn use_meaning(&mut self) -> Result<()> {
        let mut target = Target::NONE;
        self.meaning(&mut target)?;
        let is_own = target.extra == self.compiler.slot();
        let (code, operand) = match target.kind {
            BUILT_IN => return self.built_in(target.value as u8),
            kind::CONSTANT => (op::LIT, target.value),
            kind::DOUBLE if cfg!(feature = "rexa-image") => {
                self.emit(op::LIT, target.value)?;
                (op::LIT, target.extra)
            }
            kind::DOUBLE => return Err(error::WORD_NOT_IN_BUILD),
            kind::HOST_FUNCTION => (op::HOST, target.value),
            kind::WORD if is_own => return self.emit_back(op::CALL, target.value),
            kind::DATA if is_own => (op::ADDRESS, target.value),
            _ => (op::LINK, self.link_to(&target)?),
        };
        self.emit(code, operand)
    }

    /// Compiles the token after `$`.
    #[inline(never)]
    pub(super) fn reference(&mut self) -> Result<()> {
        let mut target = Target::NONE;
        self.meaning(&mut target)?;
        let (code, operand) = match target.kind {
            BUILT_IN if is_pure(target.value as u8) => (op::LIT, REFERENCE_BIT + target.value),
            BUILT_IN | kind::DOUBLE => return Err(error::NOT_REFERABLE),
            kind::HOST_FUNCTION => (op::LIT, FIRST_HOST_FUNCTION + target.value),
            kind::WORD if target.extra == self.compiler.slot() => {
                // Its symbol is what later proves the reference genuine.
                if let Some(symbol) = self.find_own() {
                    self.mark(symbol, flag::KEPT, 0);
                }
                (op::ADDRESS, REFERENCE_BIT + target.value)
            }
            // The name of data is its reference already.
            kind::DATA | kind::CONSTANT => return self.use_meaning(),
            _ => (op::LINK_REF, self.link_to(&target)?),
        };
        self.emit(code, operand)
    }

    #[inline(always)]
    pub(super) fn built_in(&mut self, code: u8) -> Result<()> {
        match code {
            ..directive::DEFINE => {
                self.emit(code, 0)?;
                if cfg!(feature = "rexa-dsp") && code == op::VECMAP {
                    self.emit(op::VECMAP_NEXT, 0)?;
                }
            }
            directive::DEFINE..=directive::EXCEPTION => self.compiler.expects = code.into(),
            directive::END_DEFINITION..=directive::RETURN => self.block_word(code)?,
            _ => {
                self.emit(if code == directive::STRING { op::STRING } else { op::PRINT_TEXT }, 0)?;
                (self.compiler.mode, self.compiler.expects) = (Mode::Text, self.compiler.here);
            }
        }
        Ok(())
    }

    /// A number, the frame's own name, an export, the host's name or a built-in, in that order.
    #[cfg_attr(feature = "fast", inline(always))]
    pub(super) fn meaning(&mut self, target: &mut Target) -> Result<()> {
        number(self.compiler.token(), target)?;
        if target.kind == kind::NONE {
            self.named(target)?;
        }
        if target.kind != kind::NONE {
            return Ok(());
        }
        (target.kind, target.value) = match self.compiler.built_in() {
            lookup::UNKNOWN => return Err(error::UNKNOWN_WORD),
            lookup::NOT_IN_BUILD => return Err(error::WORD_NOT_IN_BUILD),
            code @ directive::TRAP.. => (kind::CONSTANT, usize::from(code - directive::TRAP + 1)),
            code => (BUILT_IN, code.into()),
        };
        Ok(())
    }

    /// What the token means as a name that a script or the host gave.
    #[inline(always)]
    fn named(&mut self, target: &mut Target) -> Result<()> {
        if let Some(symbol) = self.find_own() {
            self.read_symbol(symbol, self.compiler.slot(), target);
        }
        if matches!(target.kind, kind::NONE | kind::FORGET) {
            self.find_external(self.compiler.token(), target);
            #[cfg(feature = "tool")]
            if target.kind != kind::NONE
                && self.compiler.options().has(crate::rexa::Options::UNLINKED)
            {
                *target = self.add_import()?;
            }
        }
        Ok(())
    }

    /// The newest symbol of this frame that the token names.
    #[cfg_attr(feature = "fast", inline(always))]
    pub(super) fn find_own(&self) -> Option<usize> {
        for symbol in self.own_symbols() {
            if self.is_named(symbol, self.compiler.token())
                && matches!(self.kind_of(symbol), kind::WORD..blocks::FIRST_KIND)
            {
                return Some(symbol);
            }
        }
        None
    }
}
