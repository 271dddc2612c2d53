//! Bytes to text. An encoding that has to be guessed is named in a notice.

mod western;

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::model::text::quoted;

const BYTE_ORDER_MARK: char = '\u{feff}';
const CTRL_Z: char = '\u{1a}';
/// A few lines are enough to show the zeros of UTF-16.
const UTF16_PROBE_BYTES: usize = 512;
/// Guessing a code page is slow, so it sees only this many lines, and this much of each.
const GUESS_LINES: usize = 2000;
const GUESS_BYTES_PER_LINE: usize = 2000;

pub(super) struct Decoded {
    /// Every line ends in `\n`.
    pub(super) text: String,
    /// Shows the user a line by which to check a guessed encoding.
    pub(super) notice: Option<String>,
}

pub(super) fn decode(bytes: &[u8]) -> Result<Decoded, String> {
    if let Some((encoding, mark_length)) = Encoding::for_bom(bytes) {
        return decode_as(encoding, &bytes[mark_length..]);
    }
    if let Some(encoding) = unmarked_utf16(bytes) {
        return decode_as(encoding, bytes);
    }
    if std::str::from_utf8(bytes).is_ok() {
        return decode_as(UTF_8, bytes);
    }
    decode_by_guess(bytes)
}

fn decode_as(encoding: &'static Encoding, bytes: &[u8]) -> Result<Decoded, String> {
    let (text, is_damaged) = encoding.decode_without_bom_handling(bytes);
    let text = with_plain_line_ends(text);
    if is_damaged && let Some(line) = first_line_with(&text, |c| c == char::REPLACEMENT_CHARACTER) {
        return Err(format!(
            "line {} is not valid {}: {}; save the file as UTF-8",
            line.number,
            encoding.name(),
            quoted(line.text)
        ));
    }
    if let Some(line) = first_line_with(&text, |c| c == '\0') {
        return Err(format!(
            "line {} holds a zero byte: the file is damaged, or is neither text nor a workbook",
            line.number
        ));
    }
    Ok(Decoded { text, notice: None })
}

fn decode_by_guess(bytes: &[u8]) -> Result<Decoded, String> {
    let encoding = guess(bytes);
    let mut decoded = decode_as(encoding, bytes)?;
    let Some(line) = first_line_with(&decoded.text, |c| !c.is_ascii()) else {
        return Ok(decoded);
    };
    if encoding.is_single_byte() && is_partly_utf8(bytes) {
        return Err(format!(
            "it mixes UTF-8 with another encoding, as on line {}; check its accents and save it as UTF-8",
            first_line_not_in_utf8(bytes)
        ));
    }
    decoded.notice = Some(format!(
        "read as {}, so line {} is {}; if that is wrong, save the file as UTF-8",
        encoding.name(),
        line.number,
        quoted(line.text)
    ));
    Ok(decoded)
}

struct Line<'a> {
    number: usize,
    text: &'a str,
}

fn first_line_with(text: &str, is_wanted: fn(char) -> bool) -> Option<Line<'_>> {
    text.lines()
        .zip(1..)
        .map(|(text, number)| Line { number, text })
        .find(|line| line.text.contains(is_wanted))
}

fn first_line_not_in_utf8(bytes: &[u8]) -> usize {
    let text = with_plain_line_ends(String::from_utf8_lossy(bytes));
    let good_lines = text
        .lines()
        .take_while(|line| !line.contains(char::REPLACEMENT_CHARACTER));
    good_lines.count() + 1
}

fn with_plain_line_ends(text: Cow<str>) -> String {
    if !text.contains(['\r', BYTE_ORDER_MARK, CTRL_Z]) {
        return text.into_owned();
    }
    // Files joined end to end carry marks inside, and old programs close with Ctrl-Z.
    text.trim_end_matches(CTRL_Z)
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n")
        .replace(BYTE_ORDER_MARK, "")
}

fn is_line_end(byte: &u8) -> bool {
    matches!(byte, b'\r' | b'\n')
}

fn is_partly_utf8(bytes: &[u8]) -> bool {
    bytes.split(is_line_end).any(looks_like_utf8)
}

/// A code page gives more well-formed accents than stray bytes only by chance.
fn looks_like_utf8(line: &[u8]) -> bool {
    let mut accents = 0;
    let mut stray_bytes = 0;
    for chunk in line.utf8_chunks() {
        accents += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        stray_bytes += chunk.invalid().len();
    }
    accents > stray_bytes
}

/// Mostly-ASCII text in UTF-16 has a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = &bytes[..bytes.len().min(UTF16_PROBE_BYTES)];
    let even_are_zero = every_other_is_zero(start, 0);
    let odd_are_zero = every_other_is_zero(start, 1);
    match (even_are_zero, odd_are_zero) {
        (true, false) => Some(UTF_16BE),
        (false, true) => Some(UTF_16LE),
        _ => None,
    }
}

fn every_other_is_zero(bytes: &[u8], first: usize) -> bool {
    let every_other = bytes.iter().skip(first).step_by(2);
    let zeros = every_other.filter(|&&byte| byte == 0).count();
    // Pure ASCII would give half of all bytes; a third leaves room for other scripts.
    3 * zeros > bytes.len()
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let mut sample = Vec::new();
    // A line of ASCII is the same in every code page, so it tells nothing.
    let telling = bytes
        .split_inclusive(is_line_end)
        .filter(|line| !line.is_ascii());
    for line in telling.take(GUESS_LINES) {
        sample.extend(line.iter().take(GUESS_BYTES_PER_LINE));
    }
    detector.feed(&sample, false);
    let detected = detector.guess(None, Utf8Detection::Deny);
    if western::is_likelier_than(detected, &sample) {
        WINDOWS_1252
    } else {
        detected
    }
}

#[cfg(test)]
mod tests {
    use encoding_rs::{
        BIG5, EUC_KR, GBK, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1253, WINDOWS_1254,
    };

    use super::*;

    #[track_caller]
    fn assert_read_back(encoding: &'static Encoding, text: &str) {
        let text = format!("id,note\nS1,{text}\n");
        let (bytes, _, _) = encoding.encode(&text);
        assert_eq!(decode(&bytes).unwrap().text, text);
    }

    #[test]
    fn degree_signs_are_not_chinese() {
        let decoded = decode(include_bytes!(
            "../../../../tests/fixtures/cases/degree-sign.csv"
        ))
        .unwrap();
        assert!(decoded.text.contains("95.0 °C") && decoded.text.contains("20 µL"));
        assert!(decoded.notice.unwrap().contains("windows-1252"));
    }

    #[test]
    fn western_text_with_a_few_signs_and_accents_stays_western() {
        let phrases = [
            "95°C",
            "60 °C",
            "20 µL",
            "5µl",
            "R² 0.99",
            "±0.5",
            "24.1 ± 0.2",
            "10³ copies",
            "2 cm³",
            "José",
            "Müller",
            "Échantillon",
            "Größe",
            "N° 4",
            "TaqMan® kit",
            "QuantStudio™ 5",
            "1–2",
            "4\u{a0}°C",
            "5 × 10",
            "São João",
            "à 4°C",
            "O’Brien",
            "µg/µL",
            "Muñoz",
            "5 €",
        ];
        for first in phrases {
            assert_read_back(WINDOWS_1252, first);
            for second in phrases {
                assert_read_back(WINDOWS_1252, &format!("{first}\nS2,{second}"));
            }
        }
    }

    #[test]
    fn other_scripts_and_alphabets_are_still_recognised() {
        for (encoding, text) in [
            (WINDOWS_1251, "Проба из отделения, 95 °C"),
            (WINDOWS_1253, "Δείγμα αίματος"),
            (WINDOWS_1250, "Michał Wałęsa, Łódź, 4 °C"),
            (WINDOWS_1250, "Jiří Dvořák, oddělení"),
            (WINDOWS_1254, "Ayşe Yılmaz, doğum"),
            (SHIFT_JIS, "検体番号、サンプルの結果"),
            (GBK, "样本编号，检测结果为阴性"),
            (BIG5, "樣本編號，檢測結果為陰性"),
            (EUC_KR, "검체 번호와 검사 결과"),
        ] {
            assert_read_back(encoding, text);
        }
    }
}
