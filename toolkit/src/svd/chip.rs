//! The peripherals and registers of a file, with clusters and derivations multiplied out.

use super::element::{Element, File, MOST_NESTING};
use super::fields::{self, Field};
use super::{behaviour, text};
use motekit::text::{Diagnostic, Span, closest};
use std::rc::Rc;
use svd_parser::svd::Access;

/// Of clusters, registers and fields together. It bounds the work that nested arrays can cause.
const MOST_ITEMS: usize = 1_000_000;

pub struct Chip<'x> {
    pub name: &'x str,
    pub description: &'x str,
    pub licence: &'x str,
    pub is_big_endian: bool,
    /// It stands for its one peripheral, whose registers count from its base.
    pub is_one_peripheral: bool,
    pub peripherals: Vec<Peripheral<'x>>,
}

pub struct Peripheral<'x> {
    pub name: String,
    pub description: &'x str,
    pub base: u64,
    pub registers: Vec<Register<'x>>,
    /// It has registers, and none had to be left out.
    pub is_whole: bool,
}

#[derive(Clone)]
pub struct Register<'x> {
    /// With its clusters in front. The plain one has no indexes.
    pub name: String,
    pub plain_name: String,
    pub span: Span,
    pub description: &'x str,
    /// From the address that the description's ports start at.
    pub offset: u64,
    /// The count and the stride of each array that it stands for, the outermost first.
    pub repeats: Vec<(u64, u64)>,
    /// 8, 16, 32 or 64.
    pub size: u32,
    pub reset: u64,
    /// The file says that it shares its address.
    pub is_alternate: bool,
    pub fields: Rc<[Field<'x>]>,
}

impl Register<'_> {
    pub fn reset_of(&self, field: &Field) -> u64 {
        self.reset >> field.low & fields::ones(field.width)
    }

    /// The offset after its last copy.
    pub fn end(&self) -> u64 {
        let copies: u64 = self.repeats.iter().map(|(count, stride)| (count - 1) * stride).sum();
        self.offset.saturating_add(copies + u64::from(self.size / 8))
    }
}

/// What registers take from the elements around them.
#[derive(Clone, Copy)]
struct Defaults {
    size: u32,
    access: Access,
    reset_value: u64,
    reset_mask: u64,
    is_alternate: bool,
}

impl Defaults {
    fn within(self, element: &Element) -> Self {
        let tags =
            ["alternateRegister", "alternateGroup", "alternateCluster", "alternatePeripheral"];
        Self {
            size: element.value("size").unwrap_or(self.size),
            access: fields::access(element).unwrap_or(self.access),
            reset_value: element.value("resetValue").unwrap_or(self.reset_value),
            reset_mask: element.value("resetMask").unwrap_or(self.reset_mask),
            is_alternate: self.is_alternate || tags.iter().any(|tag| element.text(tag).is_some()),
        }
    }
}

struct Reader {
    items_left: usize,
    has_left_out: bool,
}

pub fn read<'x>(file: &'x File<'x>, only: Option<&str>) -> Result<Chip<'x>, Diagnostic> {
    let device = file.root();
    if !device.is("device") {
        return Err(Diagnostic::error(device.span(), "an SVD file starts with <device>"));
    }
    let (size, access, is_alternate) = (32, Access::ReadWrite, false);
    let defaults = Defaults { size, access, reset_value: 0, reset_mask: u64::MAX, is_alternate };
    let defaults = defaults.within(&device);

    let mut reader = Reader { items_left: MOST_ITEMS, has_left_out: false };
    let mut all = Vec::new();
    for element in device.list("peripherals", "peripheral") {
        let instances = element.instances();
        reader.spend(instances.len(), &element)?;
        all.extend(instances.into_iter().map(|instance| (element.clone(), instance)));
    }
    if let Some(wanted) = only {
        let names: Vec<&str> = all.iter().map(|(_, instance)| instance.name.as_str()).collect();
        all = vec![all.swap_remove(find(wanted, &names, device.span())?)];
    }
    let mut peripherals = Vec::new();
    for (element, instance) in all {
        let base =
            element.value::<u64>("baseAddress").map(|base| base.saturating_add(instance.offset));
        reader.has_left_out = false;
        let mut registers = reader.registers(&element, defaults.within(&element), 0)?;
        for register in registers.iter_mut().filter(|_| only.is_none()) {
            register.offset = register.offset.saturating_add(base.unwrap_or(u64::MAX));
        }
        let name = instance.name;
        if registers.is_empty() {
            element.warn(format!("`{name}` has no registers"));
        } else if registers.iter().any(|it| it.end() > 1 << 32) {
            element.warn(format!("`{name}` is left out: it has no address within 32 bits"));
            registers.clear();
        }
        let is_whole = !reader.has_left_out && !registers.is_empty();
        let (description, base) = (element.description(), base.unwrap_or_default());
        peripherals.push(Peripheral { name, description, base, registers, is_whole });
    }
    Ok(Chip {
        name: device.name(),
        description: device.description(),
        licence: device.text("licenseText").unwrap_or_default(),
        is_big_endian: device.children("cpu").iter().any(|cpu| cpu.text("endian") == Some("big")),
        is_one_peripheral: only.is_some(),
        peripherals,
    })
}

fn find(wanted: &str, names: &[&str], device: Span) -> Result<usize, Diagnostic> {
    let in_any_case = || names.iter().position(|name| name.eq_ignore_ascii_case(wanted));
    names.iter().position(|name| *name == wanted).or_else(in_any_case).ok_or_else(|| {
        let help = match closest(wanted, names.iter().copied()) {
            Some(similar) => format!("did you mean `{similar}`?"),
            None => format!("it has {}", names.join(", ")),
        };
        Diagnostic::error(device, format!("this chip has no peripheral `{wanted}`")).with_help(help)
    })
}

impl Reader {
    fn spend(&mut self, items: usize, element: &Element) -> Result<(), Diagnostic> {
        self.items_left = self.items_left.checked_sub(items).ok_or_else(|| {
            let message =
                format!("there are more than the limit of {MOST_ITEMS} registers and fields");
            Diagnostic::error(element.span(), message)
                .with_help("import one --peripheral at a time")
        })?;
        Ok(())
    }

    fn leave_out<T>(&mut self, element: &Element, why: &str) -> Vec<T> {
        element.warn(format!("`{}` is left out: {why}", element.name()));
        self.has_left_out = true;
        Vec::new()
    }

    /// Those of a peripheral or a cluster, at offsets from its start.
    fn registers<'x>(
        &mut self,
        owner: &Element<'x>,
        defaults: Defaults,
        depth: usize,
    ) -> Result<Vec<Register<'x>>, Diagnostic> {
        let mut all = Vec::new();
        for element in owner.registers_and_clusters() {
            let (defaults, start) =
                (defaults.within(&element), element.value::<u64>("addressOffset"));
            let contents = match element.is("cluster") {
                _ if start.is_none() => self.leave_out(&element, "it has no <addressOffset>"),
                true if depth == MOST_NESTING => {
                    self.leave_out(&element, "it is nested too deeply")
                }
                true => self.registers(&element, defaults, depth + 1)?,
                false => self.register(&element, defaults),
            };
            all.extend(self.placed(&element, start.unwrap_or_default(), contents)?);
        }
        Ok(all)
    }

    /// Names the `contents` of a register or cluster after it, and multiplies them if it is an array.
    fn placed<'x>(
        &mut self,
        element: &Element,
        start: u64,
        contents: Vec<Register<'x>>,
    ) -> Result<Vec<Register<'x>>, Diagnostic> {
        let (instances, plain_name) = (element.instances(), element.plain_name());
        self.has_left_out |= instances.is_empty();
        self.spend(1 + instances.len(), element)?;
        let copy = |register: &Register<'x>, name: &str, offset: u64| Register {
            name: text::joined(&[name, &register.name]),
            plain_name: text::joined(&[&plain_name, &register.plain_name]),
            offset: register.offset.saturating_add(start).saturating_add(offset),
            ..register.clone()
        };
        let stride = element.stride(&instances);
        let (repeated, listed): (Vec<_>, Vec<_>) = contents.into_iter().partition(|register| {
            stride.is_some_and(|stride| stride.is_multiple_of(u64::from(register.size / 8).min(4)))
                && behaviour::needs_no_memory(register)
        });
        let items = |all: &[Register]| all.iter().map(|it| 1 + it.fields.len()).sum::<usize>();
        self.spend(items(&repeated) + items(&listed) * instances.len(), element)?;
        let mut all: Vec<Register> = repeated.iter().map(|it| copy(it, &plain_name, 0)).collect();
        for register in &mut all {
            register.repeats.insert(0, (instances.len() as u64, stride.unwrap_or_default()));
        }
        for instance in &instances {
            all.extend(listed.iter().map(|it| copy(it, &instance.name, instance.offset)));
        }
        Ok(all)
    }

    /// Its caller names and places it.
    fn register<'x>(&mut self, element: &Element<'x>, defaults: Defaults) -> Vec<Register<'x>> {
        if !(1..=64).contains(&defaults.size) {
            return self.leave_out(element, &format!("it has {} bits, not 1 to 64", defaults.size));
        }
        let size = defaults.size.next_power_of_two().max(8);
        vec![Register {
            name: String::new(),
            plain_name: String::new(),
            span: element.span(),
            description: element.description(),
            offset: 0,
            repeats: Vec::new(),
            size,
            reset: defaults.reset_value & defaults.reset_mask & fields::ones(size),
            is_alternate: defaults.is_alternate,
            fields: fields::read(element, size, defaults.size, defaults.access).into(),
        }]
    }
}
