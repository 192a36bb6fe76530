//! The sensors and settings that a program names, by their numbers in an image.

/// An argument of `_sense`: its place in [`Sensor::NAMES`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Sensor(pub u8);

impl Sensor {
    pub const NAMES: [&str; 11] = [
        "sys_thermometer",
        "sys_photometer",
        "sys_ADC0",
        "sys_ADC1",
        "sys_ADC2",
        "sys_ADC3",
        "sys_ADC6",
        "sys_ADC7",
        "sys_GPIO2",
        "sys_GPIO3",
        "sys_I2C",
    ];

    /// Takes `sys_ADC0`, `sys.ADC0` or `ADC0`, in any letter case.
    pub fn named(name: &str) -> Option<Self> {
        position(&Self::NAMES, name).map(Self)
    }

    pub fn name(self) -> &'static str {
        Self::NAMES.get(usize::from(self.0)).unwrap_or(&"")
    }
}

/// What a configuration line or a radio action sets: its place in [`Setting::NAMES`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Setting(pub u8);

impl Setting {
    pub const DUTY_CYCLE: Self = Self(0);
    pub const CHANNEL: Self = Self(1);
    pub const TX_POWER: Self = Self(2);
    pub const TIME_SYNC: Self = Self(3);
    pub const COLLECTION: Self = Self(4);
    pub const DISSEMINATION: Self = Self(5);

    pub const NAMES: [&str; 6] = [
        "sys_dutyCycle",
        "sys_channel",
        "sys_TxPower",
        "sys_timeSync",
        "sys_collection",
        "sys_dissemination",
    ];

    /// Takes the same spellings as [`Sensor::named`].
    pub fn named(name: &str) -> Option<Self> {
        position(&Self::NAMES, name).map(Self)
    }

    pub fn name(self) -> &'static str {
        Self::NAMES.get(usize::from(self.0)).unwrap_or(&"")
    }
}

fn position(names: &[&str], name: &str) -> Option<u8> {
    let bare = name.strip_prefix("sys_").or(name.strip_prefix("sys.")).unwrap_or(name);
    let is_it = |known: &&str| known.trim_start_matches("sys_").eq_ignore_ascii_case(bare);
    names.iter().position(is_it).map(|place| place as u8)
}
