//! What happens to a barcode between the scanner and the entry line.
//!
//! A scanner presses keys, not letters. If it and the computer assume different keyboards, or Caps
//! Lock is on, other characters arrive. That is undone here only to name the cause, never to act on.

const US_KEYS: &str = r#"1234567890-=qwyz[]a;'\m,./!@#$%^&*()_+QWYZ{}A:"|M<>?"#;

struct Layout {
    name: &'static str,
    /// What it types for each of [`US_KEYS`]. Other keys are the same on both.
    keys: &'static str,
}

const LAYOUTS: [Layout; 2] = [
    Layout {
        name: "French",
        keys: r#"&é"'(-è_çà)=azyw^$qmù*,;:!1234567890°+AZYW¨£QM%µ?./§"#,
    },
    Layout {
        name: "German",
        keys: r##"1234567890ß´qwzyü+aöä#m,.-!"§$%&/()=?`QWZYÜ*AÖÄ'M;:_"##,
    },
];

/// Without the AIM identifier, such as `]C0` or `]d1`, that tells the barcode's kind.
pub(super) fn without_prefix(line: &str) -> &str {
    match line.as_bytes() {
        [b']', kind, variant, _, ..]
            if kind.is_ascii_alphabetic() && variant.is_ascii_alphanumeric() =>
        {
            &line[3..]
        }
        _ => line,
    }
}

#[derive(Debug, PartialEq)]
pub(super) struct Garbled {
    pub(super) meant: String,
    pub(super) cause: String,
}

/// The known barcode that a line would be but for Caps Lock or the keyboard's layout.
pub(super) fn ungarbled(line: &str, is_known: impl Fn(&str) -> bool) -> Option<Garbled> {
    let with_caps_lock = swap_case(line);
    let mut guesses = vec![(with_caps_lock.clone(), "Caps Lock is on".to_owned())];
    for (typed, caps_lock) in [(line, ""), (&with_caps_lock, ", and Caps Lock is on")] {
        for Layout { name, keys } in LAYOUTS {
            let on_the_computer =
                format!("the keyboard is {name}, but the scanner is set to US{caps_lock}");
            let on_the_scanner =
                format!("the scanner is set to {name}, but the keyboard is US{caps_lock}");
            guesses.push((translated(typed, keys, US_KEYS), on_the_computer.clone()));
            guesses.push((translated(typed, US_KEYS, keys), on_the_scanner));
            // On Windows, Caps Lock shifts a French keyboard's top row as well.
            guesses.push((
                translated(&unshifted(typed, keys), keys, US_KEYS),
                on_the_computer,
            ));
        }
    }
    guesses.into_iter().find_map(|(guess, cause)| {
        let meant = without_prefix(&guess).to_owned();
        Some(Garbled { meant, cause }).filter(|garbled| is_known(&garbled.meant))
    })
}

fn swap_case(text: &str) -> String {
    let mut swapped = String::new();
    for letter in text.chars() {
        if letter.is_ascii_uppercase() || "ÄÖÜÉÈÇÀ".contains(letter) {
            swapped.extend(letter.to_lowercase());
        } else {
            swapped.push(letter.to_ascii_uppercase());
        }
    }
    swapped
}

fn translated(text: &str, from: &str, to: &str) -> String {
    let translate = |letter| {
        let mut pairs = from.chars().zip(to.chars());
        pairs
            .find(|&(key, _)| key == letter)
            .map_or(letter, |(_, other)| other)
    };
    text.chars().map(translate).collect()
}

/// The top row's characters as they are without Shift.
fn unshifted(text: &str, keys: &str) -> String {
    const TOP_ROW: usize = 12;
    let half = keys.chars().count() / 2;
    let plain: String = keys.chars().take(TOP_ROW).collect();
    let shifted: String = keys.chars().skip(half).take(TOP_ROW).collect();
    translated(text, &shifted, &plain)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_layout_has_each_key_once() {
        for keys in [US_KEYS, LAYOUTS[0].keys, LAYOUTS[1].keys] {
            let distinct: std::collections::HashSet<char> = keys.chars().collect();
            assert_eq!((keys.chars().count(), distinct.len()), (52, 52), "{keys}");
        }
    }

    /// The garbled forms were worked out key by key from pictures of the layouts.
    #[test]
    fn a_garbled_scan_gives_its_tube_and_its_cause() {
        for (line, cause) in [
            ("zam-0190", "Caps Lock is on"),
            (
                "WQ?)à&çà",
                "the keyboard is French, but the scanner is set to US",
            ),
            (
                "$CàWQ?)à&çà",
                "the keyboard is French, but the scanner is set to US",
            ),
            (
                "wq?°0190",
                "the keyboard is French, but the scanner is set to US, and Caps Lock is on",
            ),
            (
                "YAMß0190",
                "the keyboard is German, but the scanner is set to US",
            ),
            (
                "yamß0190",
                "the keyboard is German, but the scanner is set to US, and Caps Lock is on",
            ),
            (
                "YAM/0190",
                "the scanner is set to German, but the keyboard is US",
            ),
        ] {
            let garbled = ungarbled(line, |id| id == "ZAM-0190").expect(line);
            assert_eq!(
                (garbled.meant.as_str(), garbled.cause.as_str()),
                ("ZAM-0190", cause)
            );
        }
        assert_eq!(ungarbled("ZAM-0191", |id| id == "ZAM-0190"), None);
    }
}
