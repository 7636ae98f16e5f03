//! How finely a column is printed.

/// How finely a column is printed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Precision {
    /// The most significant digits of any number.
    digits: i32,
    /// The power of ten of the finest last digit.
    finest: i32,
}

impl Precision {
    /// How far printing may have moved this value.
    pub fn rounding(self, value: f64) -> f64 {
        let last_digit = value.abs().log10().floor() + 1.0 - f64::from(self.digits);
        10f64.powf(last_digit.max(self.finest.into()))
    }

    /// `value` is what the cell stands for, after its suffix or its unit.
    pub(crate) fn include(&mut self, cell: &str, value: f64) {
        let mantissa = cell.bytes().take_while(|byte| !byte.is_ascii_alphabetic());
        let digits = mantissa
            .filter(u8::is_ascii_digit)
            .skip_while(|digit| *digit == b'0')
            .count() as i32;

        if digits > 0 && value != 0.0 {
            let first_digit = (value.abs().log10() + 1e-12).floor() as i32;
            self.digits = self.digits.max(digits);
            self.finest = self.finest.min(first_digit + 1 - digits);
        }
    }
}
