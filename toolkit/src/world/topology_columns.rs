//! What the headers of a topology's table mean. A column that could matter is never passed over.

use crate::failure::Outcome;
use crate::table::Table;

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Id,
    X,
    Y,
    Z,
    From,
    To,
    Loss,
}

/// The first role that has a word of the header wins, so `source id` is no id.
const WORDS: [(Role, &[&str]); 7] = [
    (Role::Loss, &["loss", "lossrate", "packetloss", "losses"]),
    (Role::From, &["from", "source", "src", "sender"]),
    (Role::To, &["to", "target", "dst", "dest", "destination", "receiver"]),
    (Role::X, &["x"]),
    (Role::Y, &["y"]),
    (Role::Z, &["z", "height", "altitude", "elevation"]),
    (Role::Id, &["id", "node", "nodeid", "mote", "moteid", "sensorid"]),
];
/// What a header may say beside its role without changing the meaning.
const FILLERS: [&str; 12] = [
    "id",
    "node",
    "sensor",
    "packet",
    "link",
    "rate",
    "ratio",
    "probability",
    "pos",
    "position",
    "coordinate",
    "in",
];
const METRES: [(&[&str], f64); 5] = [
    (&["m", "metre", "metres", "meter", "meters"], 1.0),
    (&["km"], 1000.0),
    (&["cm"], 0.01),
    (&["mm"], 0.001),
    (&["ft", "feet"], 0.3048),
];
const PERCENT: [(&[&str], f64); 1] = [(&["%", "percent", "pct"], 0.01)];

#[derive(Clone, Copy)]
pub struct Column {
    pub place: usize,
    /// Turns its numbers into metres or shares, if the header gives a unit.
    pub unit: Option<f64>,
}

pub struct Columns(Vec<(Role, Column)>);

impl Columns {
    pub fn of(table: &Table) -> Outcome<Self> {
        let mut headers: Vec<&str> = (0..).map_while(|column| table.name(column)).collect();
        let numeric = table.numeric_columns();
        // Between spaces, the mark of a comment looks like one more header.
        if headers.first() == Some(&"#") && !numeric.contains(&(headers.len() - 1)) {
            headers.remove(0);
        }
        let mut found = Self(Vec::new());
        for (place, header) in headers.iter().enumerate() {
            let refuse = |why: &str| table.failure(format!("{}: {why}", table.describe(place)));
            let mut words = words_of(header);
            let Some(role) =
                WORDS.iter().find_map(|(role, known)| take(&mut words, known).then_some(*role))
            else {
                continue;
            };
            let units: &[_] = match role {
                Role::Loss => &PERCENT,
                Role::X | Role::Y | Role::Z => &METRES,
                _ => &[],
            };
            let unit =
                units.iter().find_map(|(known, unit)| take(&mut words, known).then_some(*unit));
            take(&mut words, &FILLERS);
            if role == Role::Id
                && (!words.is_empty() || !numeric.contains(&place))
                && !header.eq_ignore_ascii_case("id")
            {
                continue;
            } else if let Some(word) = words.first() {
                return Err(refuse(&format!(
                    "`{word}` is not understood; the units are m, km, cm, mm, ft and %"
                )));
            } else if let Some(earlier) = found.get(role) {
                return Err(refuse(&format!(
                    "it says the same as {}",
                    table.describe(earlier.place)
                )));
            }
            found.0.push((role, Column { place, unit }));
        }
        Ok(found)
    }

    pub fn get(&self, role: Role) -> Option<Column> {
        self.0.iter().find(|it| it.0 == role).map(|it| it.1)
    }

    /// Refuses a column of numbers that has none of `roles`, unless it only numbers the rows.
    pub fn check_all_used(&self, table: &Table, roles: &[Role], expected: &str) -> Outcome {
        let is_used = |place: usize| {
            roles.iter().any(|&role| self.get(role).is_some_and(|it| it.place == place))
        };
        let is_row_number = |place: usize| {
            matches!(table.name(place), Some("" | "#" | "index" | "row" | "Unnamed: 0"))
        };
        match table
            .numeric_columns()
            .into_iter()
            .find(|&place| !is_used(place) && !is_row_number(place))
        {
            Some(place) => Err(table.failure(format!(
                "{} would be ignored: delete it, or head the columns {expected}",
                table.describe(place)
            ))),
            None => Ok(()),
        }
    }
}

/// `lossRate (%)` has the words `loss`, `rate` and `%`.
fn words_of(header: &str) -> Vec<String> {
    let mut spaced = String::new();
    for c in header.chars() {
        if c == '%' || c.is_uppercase() && spaced.ends_with(char::is_lowercase) {
            spaced.push(' ');
        }
        spaced.push(c);
    }
    let words = spaced.split(|c: char| !c.is_alphanumeric() && c != '%');
    words.filter(|word| !word.is_empty()).map(str::to_lowercase).collect()
}

/// Removes the `known` words, and tells whether there were any.
fn take(words: &mut Vec<String>, known: &[&str]) -> bool {
    words.extract_if(.., |word| known.contains(&word.as_str())).count() > 0
}
