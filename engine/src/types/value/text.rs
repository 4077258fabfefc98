//! The spelling of floats, bytes, UUIDs and generated keys.

/// Crockford's base 32, in which a ULID has 26 digits.
const ID_DIGITS: &[u8; 32] = b"0123456789ABCDEFGHJKMNPQRSTVWXYZ";
const ID_LEN: usize = 26;

macro_rules! float_text {
    ($float:ident, $bits:ident, $write:ident, $parse:ident) => {
        /// The shortest text that reads back exactly. An unusual NaN is followed by its bits.
        pub(super) fn $write(float: $float) -> String {
            if float.is_nan() && float.to_bits() != $float::NAN.to_bits() {
                format!("NaN:{:x}", float.to_bits())
            } else {
                format!("{float:?}")
            }
        }

        /// Refuses a finite number that is too large, instead of rounding it to infinity.
        pub(super) fn $parse(text: &str) -> Option<$float> {
            if let Some(bits) = text.strip_prefix("NaN:") {
                let float = $float::from_bits($bits::from_str_radix(bits, 16).ok()?);
                return float.is_nan().then_some(float);
            }
            let float: $float = text.parse().ok()?;
            (float.is_finite() || !text.contains(|c: char| c.is_ascii_digit())).then_some(float)
        }
    };
}

float_text!(f32, u32, of_f32, to_f32);
float_text!(f64, u64, of_f64, to_f64);

pub(super) fn of_bytes(bytes: &[u8]) -> String {
    let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
    digits.filter_map(|digit| char::from_digit(digit.into(), 16)).collect()
}

pub(super) fn to_bytes(hex: &str) -> Option<Vec<u8>> {
    let digit = |digit: u8| char::from(digit).to_digit(16);
    let (pairs, []) = hex.as_bytes().as_chunks() else { return None };
    pairs.iter().map(|&[high, low]| Some((digit(high)? << 4 | digit(low)?) as u8)).collect()
}

pub(super) fn of_uuid(bytes: &[u8; 16]) -> String {
    [0..4, 4..6, 6..8, 8..10, 10..16].map(|group| of_bytes(&bytes[group])).join("-")
}

pub(super) fn to_uuid(text: &str) -> Option<[u8; 16]> {
    to_bytes(&text.replace('-', ""))?.try_into().ok()
}

pub(crate) fn of_id(bytes: [u8; 16]) -> String {
    let digit = |place| ID_DIGITS[(u128::from_be_bytes(bytes) >> (5 * place)) as usize % 32];
    (0..ID_LEN).rev().map(digit).map(char::from).collect()
}

pub(crate) fn to_id(text: &str) -> Option<[u8; 16]> {
    let push = |value: u128, byte: u8| {
        let digit = ID_DIGITS.iter().position(|digit| digit.eq_ignore_ascii_case(&byte))?;
        Some(value.checked_mul(32)? | digit as u128)
    };
    text.bytes().try_fold(0, push).filter(|_| text.len() == ID_LEN).map(u128::to_be_bytes)
}
