//! Dates in the Gregorian calendar, in UTC.

/// The years 0 to 9999, in seconds since 1970.
pub const RANGE: core::ops::RangeInclusive<i64> = super::register::TIMES;

const DAY: i64 = 86_400;
const DAYS_IN_400_YEARS: u32 = 146_097;
/// Days are counted from March of the year -400, which keeps them positive and puts each leap
/// day at the end of a year.
const DAYS_BEFORE_1970: i64 = 719_468 + DAYS_IN_400_YEARS as i64;

fn days_before_year(year: u32) -> u32 {
    year * 365 + year / 4 - year / 100 + year / 400
}

fn days_before_month(months_after_march: u32) -> u32 {
    (153 * months_after_march + 2) / 5
}

fn day_number(year: u32, month: u32, day: u32) -> u32 {
    let months = (year + 400) * 12 + month - 3;
    days_before_year(months / 12) + days_before_month(months % 12) + day - 1
}

/// As `2023-02-24T08:23:28Z`. Times outside the years 0 to 9999 are moved to the nearest inside.
pub fn format(seconds: i64) -> [u8; 20] {
    let seconds = seconds.max(*RANGE.start()).min(*RANGE.end());
    let days = (seconds.div_euclid(DAY) + DAYS_BEFORE_1970) as u32;
    let second = seconds.rem_euclid(DAY) as u32;
    let mut year = days * 400 / DAYS_IN_400_YEARS + 1;
    while days_before_year(year) > days {
        year -= 1;
    }
    let day = days - days_before_year(year);
    let month = (5 * day + 2) / 153;
    let (months, day) = (year * 12 + month + 2, day - days_before_month(month) + 1);
    let year = months / 12 - 400;
    let pair = |number: u32| [b'0' + (number / 10 % 10) as u8, b'0' + (number % 10) as u8];
    let [[a, b], [c, d], [e, f], [g, h]] = [year / 100, year, months % 12 + 1, day].map(pair);
    let [[i, j], [k, l], [m, n]] = [second / 3600, second / 60 % 60, second % 60].map(pair);
    [a, b, c, d, b'-', e, f, b'-', g, h, b'T', i, j, b':', k, l, b':', m, n, b'Z']
}

/// Takes `2023-02-24`, with or without a time, seconds, a fraction and a zone; the default zone
/// is UTC. Also takes seconds since 1970 in digits. The fraction is dropped.
pub fn parse(text: &[u8]) -> Option<i64> {
    let mut text = Reader(text.trim_ascii());
    if (1..=12).contains(&text.0.len()) && text.0.iter().all(u8::is_ascii_digit) {
        return Some(text.0.iter().fold(0, |sum, digit| sum * 10 + i64::from(digit - b'0')));
    }
    let year = text.number(4, 9999)?;
    let month = text.after(b"-/", 12).filter(|&month| month > 0)?;
    let day = text.after(b"-/", 31).filter(|&day| day > 0)?;
    let days = day_number(year, month, day);
    if days >= day_number(year, month + 1, 1) {
        return None;
    }
    let mut seconds = (i64::from(days) - DAYS_BEFORE_1970) * DAY;
    if !text.0.is_empty() {
        seconds += i64::from(text.after(b"Tt ", 23)? * 3600 + text.after(b":", 59)? * 60);
        if text.skip(b":") {
            seconds += i64::from(text.number(2, 60)?);
            if text.skip(b".,") {
                while text.skip(b"0123456789") {}
            }
        }
        seconds -= text.zone()?;
    }
    text.0.is_empty().then_some(seconds)
}

struct Reader<'a>(&'a [u8]);

impl Reader<'_> {
    fn skip(&mut self, any_of: &[u8]) -> bool {
        match self.0 {
            [first, rest @ ..] if any_of.iter().any(|byte| byte == first) => self.0 = rest,
            _ => return false,
        }
        true
    }

    fn number(&mut self, digits: usize, largest: u32) -> Option<u32> {
        let (digits, rest) = self.0.split_at_checked(digits)?;
        self.0 = rest;
        let add = |sum: u32, digit: &u8| Some(sum * 10 + char::from(*digit).to_digit(10)?);
        digits.iter().try_fold(0, add).filter(|&number| number <= largest)
    }

    /// Two digits after one of `separators`.
    fn after(&mut self, separators: &[u8], largest: u32) -> Option<u32> {
        self.skip(separators).then(|| self.number(2, largest))?
    }

    /// In seconds ahead of UTC.
    fn zone(&mut self) -> Option<i64> {
        self.skip(b" ");
        if self.0.is_empty() || self.skip(b"Zz") {
            return Some(0);
        }
        let sign = if self.0.first() == Some(&b'-') { -1 } else { 1 };
        let hours = self.after(b"+-", 23)?;
        let minutes = if self.skip(b":") || !self.0.is_empty() { self.number(2, 59)? } else { 0 };
        Some(sign * i64::from(hours * 3600 + minutes * 60))
    }
}
