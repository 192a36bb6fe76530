//! Numbers as spreadsheets spell them, in any locale.

use motekit::text;

#[derive(Clone, Copy, PartialEq)]
pub enum Mark {
    Point,
    Comma,
}

pub fn is_number(cell: &str) -> bool {
    read(cell, Mark::Point).or_else(|| read(cell, Mark::Comma)).is_some()
}

/// Whether a cell is one of the usual ways to say that there is no value.
pub fn is_missing(cell: &str) -> bool {
    ["nan", "na", "n/a", "#n/a", "null"].iter().any(|word| word.eq_ignore_ascii_case(cell))
}

/// Whether a cell stands where a number was wanted and could not be had, as `#DIV/0!` does.
pub fn is_failure(cell: &str) -> bool {
    let is_word =
        ["inf", "-inf", "err", "error", "ovf"].iter().any(|it| it.eq_ignore_ascii_case(cell));
    let is_sign = cell.ends_with(['!', '?']) || cell.contains('/') || cell == "#NV";
    let is_too_narrow = cell.len() > 1 && cell.bytes().all(|byte| byte == b'#');
    is_missing(cell)
        || is_word
        || is_too_narrow
        || cell.starts_with('#') && is_sign && !cell.contains(' ')
}

/// The unit of a quantity such as `55 mV` or `$5`.
fn unit_of(cell: &str) -> Option<&str> {
    let is_sign = |c: char| "%‰°$€£¥".contains(c);
    let is_unit = |c: char| c.is_alphabetic() && c != 'e' && c != 'E' || is_sign(c);
    match cell.find(is_unit)? {
        0 => cell
            .strip_prefix(is_sign)
            .filter(|rest| is_number(rest.trim()))
            .map(|rest| &cell[..cell.len() - rest.len()]),
        at => {
            let (number, unit) = cell.split_at(at);
            let is_short =
                unit.chars().filter(char::is_ascii_digit).count() < 2 && !unit.contains(' ');
            (is_short && is_number(number.trim_matches(text::is_space))).then_some(unit)
        }
    }
}

pub fn is_quantity(cell: &str) -> bool {
    is_number(cell) || unit_of(cell).is_some()
}

pub fn is_meant_as_number(cell: &str) -> bool {
    is_quantity(cell) || cell.starts_with('#') && is_failure(cell)
}

/// The decimal mark that most cells show, or `None` if it cannot be told.
pub fn decimal_mark<'a>(cells: impl Iterator<Item = &'a str>, semicolons: bool) -> Option<Mark> {
    let (mut points, mut commas) = (0, 0);
    let (mut unclear_point, mut unclear_comma, mut whole) = (false, false, false);
    for cell in cells {
        match (read(cell, Mark::Point), read(cell, Mark::Comma)) {
            (Some(_), None) => points += 1,
            (None, Some(_)) => commas += 1,
            (Some(_), Some(_)) if cell.contains(',') => unclear_comma = true,
            (Some(_), Some(_)) if cell.contains('.') => unclear_point = true,
            (Some(_), Some(_)) => whole = true,
            (None, None) => {}
        }
    }
    match (points, commas) {
        // Semicolons go with the locales that write a decimal comma and group with points.
        (0, 0) if semicolons && unclear_comma => Some(Mark::Comma),
        (0, 0) if unclear_comma || semicolons && unclear_point && whole => None,
        _ if commas > points => Some(Mark::Comma),
        _ => Some(Mark::Point),
    }
}

pub fn parse(cell: &str, mark: Option<Mark>) -> Result<f64, String> {
    let shown = || cell.chars().take(40).flat_map(char::escape_debug).collect::<String>();
    let value = match mark {
        Some(mark) => read(cell, mark),
        None if cell.contains(['.', ',']) && is_number(cell) => {
            return Err(format!(
                "`{}` may have a decimal mark or a thousands separator; save the file without \
                 thousands separators, and with decimal points",
                shown()
            ));
        }
        None => read(cell, Mark::Point),
    };
    value.ok_or_else(|| match cell {
        "" => "the cell is empty".into(),
        _ if is_number(cell) => {
            format!("`{}` has another decimal mark than the other cells", shown())
        }
        _ if unit_of(cell).is_some() => {
            format!("`{}` has a unit; save the column as plain numbers", shown())
        }
        _ => format!("`{}` is not a number", shown()),
    })
}

fn read(cell: &str, mark: Mark) -> Option<f64> {
    let (decimal, grouping) = if mark == Mark::Point { ('.', ',') } else { (',', '.') };
    // A space before a quote hides it from the CSV reader.
    let cell = cell.trim_matches('"');
    let (sign, digits) = match cell.strip_prefix(['-', '−', '–']) {
        Some(digits) => (-1.0, digits),
        None => (1.0, cell.strip_prefix('+').unwrap_or(cell)),
    };
    // Most cells are plain, and need none of the work below.
    if digits.chars().all(|c| c.is_ascii_digit() || c == '.' && mark == Mark::Point) {
        return digits
            .parse::<f64>()
            .ok()
            .filter(|value| value.is_finite())
            .map(|value| sign * value);
    }
    let (whole, rest) = digits.split_at(digits.find([decimal, 'e', 'E']).unwrap_or(digits.len()));
    let groups: Vec<&str> =
        whole.split(|c| c == grouping || c == '\'' || c == '’' || text::is_space(c)).collect();
    let is_grouped = (1..=3).contains(&groups[0].len())
        && !whole.starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3);
    let is_digits = groups.iter().all(|group| group.bytes().all(|byte| byte.is_ascii_digit()));
    if !is_digits || groups.len() > 1 && !is_grouped {
        return None;
    }
    let plain = groups.concat() + &rest.replacen(decimal, ".", 1).replace('−', "-");
    plain.parse::<f64>().ok().filter(|value| value.is_finite()).map(|value| sign * value)
}

/// For a flag that says what a table's values are multiplied by.
pub fn parse_factor(text: &str) -> Result<f64, String> {
    let factor = text.parse().ok().filter(|factor| (1e-12..=1e12).contains(factor));
    factor.ok_or("it must be a positive number, such as 100 or 0.5".into())
}
