//! Decimal numbers of any size, for comparing.

use std::cmp::Ordering;

/// The number `0.{digits}` times ten to the `exponent`. The digits neither start nor end with a zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Decimal {
    negative: bool,
    exponent: i64,
    digits: String,
}

impl Decimal {
    /// Reads the syntax of `xsd:decimal`.
    pub fn parse(text: &str) -> Option<Self> {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let mut digits = [whole, fraction].concat();
        if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let zeros = digits.len() - digits.trim_start_matches('0').len();
        digits.drain(..zeros);
        digits.truncate(digits.trim_end_matches('0').len());
        if digits.is_empty() {
            return Some(Self::default());
        }
        Some(Self { negative: text.starts_with('-'), exponent: whole.len() as i64 - zeros as i64, digits })
    }

    /// The quotient, and whether it is exact. One that does not end is cut after 128 places.
    pub fn quotient(numerator: i128, denominator: u64) -> Option<(Self, bool)> {
        let (size, denominator) = (numerator.unsigned_abs(), u128::from(denominator));
        let sign = if numerator < 0 { "-" } else { "" };
        let mut text = format!("{sign}{}.", size.checked_div(denominator)?);
        let mut rest = size % denominator;
        for _ in 0..128 {
            text.push(char::from(b'0' + (rest * 10 / denominator) as u8));
            rest = rest * 10 % denominator;
        }
        Some((Self::parse(&text)?, rest == 0))
    }

    pub fn fraction_digits(&self) -> u64 {
        (self.digits.len() as i64 - self.exponent).max(0) as u64
    }

    pub fn total_digits(&self) -> u64 {
        self.exponent.max(0) as u64 + self.fraction_digits()
    }

    /// The greatest integer that is not above the number, if it has at most 36 digits.
    pub fn floor(&self) -> Option<i128> {
        let places = usize::try_from(self.exponent.max(0)).ok().filter(|&places| places <= 36)?;
        let digits = self.digits.bytes().chain(std::iter::repeat(b'0')).take(places);
        let whole = digits.fold(0, |whole, digit| whole * 10 + i128::from(digit - b'0'));
        Some(if self.negative { -whole - i128::from(self.fraction_digits() > 0) } else { whole })
    }

    /// The nearest `xsd:float` if `single`, or else `xsd:double`.
    pub fn round(&self, single: bool) -> f64 {
        let text = format!("{}0.{}0e{}", if self.negative { "-" } else { "" }, self.digits, self.exponent);
        if single { text.parse::<f32>().map(f64::from) } else { text.parse() }.unwrap_or(f64::NAN)
    }

    fn sign(&self) -> i8 {
        if self.negative { -1 } else { i8::from(!self.digits.is_empty()) }
    }
}

impl From<i128> for Decimal {
    fn from(integer: i128) -> Self {
        Self::parse(itoa::Buffer::new().format(integer)).unwrap_or_default()
    }
}

impl Ord for Decimal {
    fn cmp(&self, other: &Self) -> Ordering {
        let size = (self.exponent, &self.digits).cmp(&(other.exponent, &other.digits));
        self.sign().cmp(&other.sign()).then(if self.negative { size.reverse() } else { size })
    }
}

impl PartialOrd for Decimal {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
