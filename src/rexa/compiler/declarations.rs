//! The directives that take the following tokens as arguments.

use super::{lookup, number::number};
use crate::Result;
use crate::rexa::addresses::{ARRAY_HEAD_CELLS, ARRAY_MARK};
use crate::rexa::symbols::{Target, flag, kind};
use crate::rexa::words::{directive, op};
use crate::rexa::{Options, Vm, error};

// What `Compiler::expects` can be besides a directive, whose name comes next.
const CONSTANT_VALUE: u8 = 1;
const ARRAY_SIZE: u8 = 2;
const ARRAY_ITEM: u8 = 3;

const EXPORTED: usize = flag::EXPORTED | flag::SHARED | flag::KEPT;

impl Vm<'_> {
    pub(super) fn check_no_argument_is_due(&self) -> Result<()> {
        match self.compiler.expects as u8 {
            0 => Ok(()),
            CONSTANT_VALUE..=ARRAY_ITEM => Err(error::NUMBER_EXPECTED),
            _ => Err(error::NAME_EXPECTED),
        }
    }

    #[inline(never)]
    pub(super) fn argument(&mut self) -> Result<()> {
        let expected = core::mem::take(&mut self.compiler.expects) as u8;
        let sign = if self.compiler.token_len == 1 { self.compiler.token[0] } else { 0 };
        match (expected, sign) {
            (ARRAY_SIZE, b'{') => self.compiler.expects = ARRAY_ITEM.into(),
            (ARRAY_ITEM, b'}') => return self.close_array(),
            (..=ARRAY_ITEM | directive::EXCEPTION, _) => return self.value(expected),
            (directive::REFER, _) => return self.reference(),
            (directive::EXPORT, _) => {
                let symbol = self.find_own().filter(|&symbol| self.kind_of(symbol) <= kind::DOUBLE);
                let symbol = symbol.ok_or(error::NOT_DEFINED_HERE)?;
                self.mark(symbol, EXPORTED, 0);
            }
            (directive::IMPORT, _) => return self.import(),
            (directive::FORGET, _) => return self.forget(),
            _ => return self.declare(expected),
        }
        Ok(())
    }

    #[inline(never)]
    fn declare(&mut self, declarer: u8) -> Result<()> {
        let mut target = Target::NONE;
        if number(self.compiler.token(), &mut target).is_err() || target.kind != kind::NONE {
            return Err(error::NAME_EXPECTED);
        }
        let options = self.compiler.options();
        let flags = if options.has(Options::PERSISTENT) {
            EXPORTED
        } else if options.has(Options::KEEP_NAMES) {
            flag::KEPT
        } else {
            0
        };
        self.compiler.note_token();
        let offset = 2 * (self.compiler.data_end - self.used);
        match declarer {
            directive::DEFINE => self.open_definition(flags),
            directive::CONST => {
                self.compiler.expects = CONSTANT_VALUE.into();
                // It gets its kind with its value; until then it cannot be found.
                self.add_symbol(flags, 0, 0)
            }
            directive::ARRAY => {
                self.compiler.expects = ARRAY_SIZE.into();
                self.add_symbol(kind::DATA | flags, offset + 2 * ARRAY_HEAD_CELLS, 0)?;
                self.append_data(ARRAY_MARK, ARRAY_HEAD_CELLS)
            }
            _ => {
                let cells = if declarer == directive::VAR { 1 } else { 2 };
                self.add_symbol(kind::DATA | flags, offset, 2 * cells)?;
                self.append_data(0, cells)?;
                self.move_links(self.compiler.data_end);
                Ok(())
            }
        }
    }

    fn value(&mut self, expected: u8) -> Result<()> {
        let mut number = Target::NONE;
        if self.meaning(&mut number) == Err(error::NUMBER_RANGE) {
            return Err(error::NUMBER_RANGE);
        }
        if number.kind != kind::CONSTANT
            && (number.kind, expected) != (kind::DOUBLE, CONSTANT_VALUE)
        {
            return Err(error::NUMBER_EXPECTED);
        }
        match expected {
            CONSTANT_VALUE => {
                number.kind |= self.cell(self.compiler.symbols);
                self.set_target(self.compiler.symbols, &number);
                Ok(())
            }
            ARRAY_ITEM => {
                self.compiler.expects = ARRAY_ITEM.into();
                self.append_data(number.value, 1)
            }
            ARRAY_SIZE => {
                self.append_data(0, (number.value as i16).max(0) as usize)?;
                self.close_array()
            }
            _ if cfg!(feature = "rexa-tasks") => {
                self.emit(op::LIT, number.value)?;
                self.emit(op::BIND, 0)
            }
            _ => Err(error::WORD_NOT_IN_BUILD),
        }
    }

    /// Writes the length of the newest symbol's array into its head and the symbol.
    fn close_array(&mut self) -> Result<()> {
        let symbol = self.compiler.symbols;
        let first = self.used + self.cell(symbol + 1) / 2;
        let cells = self.compiler.data_end - first;
        self.set(first - ARRAY_HEAD_CELLS, cells);
        self.set(symbol + 2, 2 * cells);
        self.move_links(self.compiler.data_end);
        if cells == 0 { Err(error::ARRAY_SIZE) } else { Ok(()) }
    }

    fn import(&mut self) -> Result<()> {
        #[cfg(feature = "tool")]
        if self.compiler.options().has(Options::UNLINKED) {
            return if self.find_own().is_some() { Ok(()) } else { self.add_import().map(drop) };
        }
        let name = self.compiler.token();
        let exists = self.find_export(name).is_some()
            || self.find_host(name).is_some()
            || !matches!(self.compiler.built_in(), lookup::UNKNOWN | lookup::NOT_IN_BUILD);
        if exists { Ok(()) } else { Err(error::IMPORT_MISSING) }
    }

    /// Gives the token a link that is bound by name when the image is loaded.
    #[cfg(feature = "tool")]
    pub(super) fn add_import(&mut self) -> Result<Target> {
        let index = (self.compiler.code - self.compiler.links) / crate::rexa::symbols::LINK_CELLS;
        let target = Target { kind: kind::IMPORT, value: index, extra: 0 };
        self.compiler.note_token();
        self.link_to(&target)?;
        self.add_symbol(kind::IMPORT | flag::KEPT, index, 0)?;
        Ok(target)
    }

    fn forget(&mut self) -> Result<()> {
        let mut is_known = self.find_export(self.compiler.token()).is_some();
        #[cfg(feature = "tool")]
        {
            is_known |= self.compiler.options().has(Options::UNLINKED);
        }
        let mut symbol = self.compiler.symbols;
        while symbol < self.compiler.symbols_end {
            if self.is_named(symbol, self.compiler.token()) {
                self.mark(symbol, 0, flag::EXPORTED);
                is_known = true;
            }
            symbol = self.symbol_after(symbol);
        }
        if !is_known {
            return Err(error::IMPORT_MISSING);
        }
        self.add_symbol(kind::FORGET | flag::KEPT, 0, 0)
    }
}
