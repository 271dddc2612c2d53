use crate::campaign::Score;
use chrono::{Local, TimeZone};
use crossterm::event::KeyCode;
use insta::assert_snapshot;
use ratatui::style::Color;

use super::Desk;
use crate::folder::{FileStatus, Listing};
use crate::import::Example;
use crate::tui::Opening;
use crate::tui::app::App;
use crate::tui::theme::Theme;

/// Visits every screen, in each state that is drawn differently.
fn tour(mut visit: impl FnMut(&str, &mut Desk)) {
    let listings = vec![Listing {
        path: "monday.db".into(),
        standing: FileStatus::Unfinished,
        date: Local.with_ymd_and_hms(2026, 1, 5, 9, 0, 0).unwrap().into(),
        progress: "Monday, round 2: 3 pools open, 9 tests used".into(),
        score: Some(Score {
            samples: 94,
            called: 80,
            positives: 1,
            tests: 9.0,
            planned: 24.3,
            entropy: 13.3,
        }),
    }];
    visit(
        "folder",
        &mut Desk(App::new(
            Opening::Folder(crate::folder::Home {
                listings,
                recent: None,
            }),
            "tech".parse().unwrap(),
            Theme { colour: true },
        )),
    );
    let mut desk = Desk::preview(Example::FirstTry, &[], None);
    visit("preview", &mut desk);
    visit("details", desk.enter(&["details"]));
    visit("new_round", desk.enter(&["start"]));
    visit("help", desk.enter(&["help"]));
    visit("pooling", desk.enter(&["pooling", "SPN-0003"]));
    visit("wrong_tube", desk.enter(&["SPN-9999"]));
    visit("unscanned", desk.enter(&["bench", "n"]));
    desk.press(KeyCode::Esc);
    visit("bench", desk.enter(&["undo", "n"]));
    visit("rest_negative", desk.enter(&["rest negative"]));
    desk.enter(&["no", "undo"]).finish();
    visit("samples", desk.enter(&["samples"]));
    visit("history", desk.enter(&["history"]));
    visit("report", desk.enter(&["report"]));
    visit(
        "correction",
        desk.enter(&["correct P001 invalid control failed"]),
    );
    let mut large = Desk::preview(
        Example::Clinic,
        &[
            ("plate_format", "384"),
            ("strategy", "overlap"),
            ("max_rounds", "2"),
        ],
        None,
    );
    visit(
        "bench_384",
        large.enter(&["start", "bench", "p", "invalid"]),
    );
    visit("pooling_robot", large.enter(&["pooling", "0363147011"]));
    let mut herd = Desk::started(Example::Herd);
    visit(
        "conflict",
        herd.enter(&["p", "rest negative", "yes", "next", "rest negative", "yes"]),
    );
}

#[test]
fn every_screen_at_80x24() {
    tour(|name, desk| {
        let screen = desk.screen();
        assert!(name == "folder" || screen.starts_with("PRACTICE"));
        assert!(screen.contains("Operator: tech"), "{name}");
        assert_snapshot!(name, screen);
    });
}

#[test]
fn the_main_screens_in_larger_windows() {
    const SHOWN: [&str; 7] = [
        "folder", "preview", "pooling", "conflict", "samples", "history", "report",
    ];
    tour(|name, desk| {
        for (width, height) in [(120, 36), (200, 55)]
            .into_iter()
            .filter(|_| SHOWN.contains(&name))
        {
            assert_snapshot!(
                format!("{name}_{width}x{height}"),
                desk.screen_at(width, height)
            );
        }
    });
}

/// The entropy of 19 samples at 2%, 4 at 12% and one at 45% is 19 × 0.1414 + 4 × 0.5294 + 0.9928 bits.
#[test]
fn tests_against_entropy_are_on_every_screen_and_above_every_question() {
    let mut desk = Desk::started(Example::FirstTry);
    desk.enter(&["n"]);
    for line in [
        "bench",
        "pooling",
        "samples",
        "history",
        "report",
        "help",
        "rest negative",
    ] {
        let screen = desk.enter(&[line]).screen();
        let score = screen.lines().nth(1).unwrap();
        for figure in ["8 of 24", "0 positive", "Tests 1 ", "entropy 5.8"] {
            assert!(score.contains(figure), "{line}: {score}");
        }
    }
}

#[test]
fn doubt_shrinks_on_the_map_and_the_tree_leads_to_the_pool() {
    let mut desk = Desk::started(Example::FirstTry);
    let shaded = |desk: &mut Desk| desk.screen_at(120, 36).matches(['░', '▒', '▓']).count();
    let at_first = shaded(&mut desk);
    desk.enter(&["n", "p", "n", "n", "next", "bench"]);
    assert!((1..at_first / 2).contains(&shaded(&mut desk)));
    desk.shows("+ P002 7 tubes")
        .shows("├ o P005")
        .shows("└ o P0");
    desk.finish();
    assert_eq!(shaded(&mut desk), 0);
}

#[test]
fn the_bench_leads_through_a_correction_and_a_rerun() {
    let mut desk = Desk::started(Example::FirstTry);
    desk.enter(&["p", "P001"]).shows("or correct to change it");
    desk.enter(&["n"]).shows("pick the pool again");
    desk.enter(&["correct P001 negative mistyped", "yes"]);
    assert!(!desk.screen().contains("pick the pool again"));
    desk.enter(&["void plate 1 the instrument failed", "yes"])
        .shows("Type next to run the voided pools again");
    desk.enter(&["next", "bench"]);
    assert!(desk.screen_at(200, 55).contains("whose run was voided"));
}

#[test]
fn commands_are_listed_as_one_types_but_never_for_a_scan_or_a_result() {
    let mut desk = Desk::started(Example::FirstTry);
    for (typed, command) in [
        ("re", "rename SAMPLE"),
        ("spilled", "withdraw SAMPLE"),
        ("rerun plate 1", "void plate"),
        ("wrong result", "correct POOL"),
        ("corect", "correct POOL"),
    ] {
        desk.write(typed);
        desk.shows("Commands").shows(command).press(KeyCode::Esc);
    }
    for typed in ["po", "neg", "inv", "SPN", "SPN-0003", "B1", "P001 pos"] {
        for letter in typed.chars() {
            desk.press(KeyCode::Char(letter));
            assert!(!desk.screen().contains("Commands"), "{typed}");
        }
        desk.press(KeyCode::Esc);
    }
    desk.enter(&["spilled"]).shows("Not done").shows("remake");
    assert_eq!(desk.campaign().log().len(), 2);
}

#[test]
fn set_lists_a_dozen_settings_and_the_rest_on_request() {
    let mut desk = Desk::started(Example::FirstTry);
    let listed = |screen: String| {
        let keys = crate::settings::KEYS.iter();
        keys.filter(|key| screen.contains(&format!("│ {} ", key.name)))
            .count()
    };
    assert!((10..=12).contains(&listed(desk.enter(&["set"]).screen_at(120, 200))));
    assert_eq!(
        listed(desk.enter(&["set all"]).screen_at(120, 200)),
        crate::settings::KEYS.len()
    );
}

#[test]
fn plates_and_racks_at_160x45() {
    let mut desk = Desk::started(Example::Clinic);
    desk.enter(&["n", "p", "P030"]);
    assert_snapshot!("bench_large", desk.screen_at(160, 45));
    desk.enter(&["pooling", "0363147101"]);
    assert_snapshot!("pooling_large", desk.screen_at(160, 45));
    let settings = [
        ("plate_format", "384"),
        ("strategy", "overlap"),
        ("max_rounds", "2"),
    ];
    let mut dense = Desk::preview(Example::Clinic, &settings, None);
    dense.enter(&["start", "bench"]);
    assert_snapshot!("bench_384_large", dense.screen_at(160, 45));
}

#[test]
fn no_size_panics_and_the_help_hint_stays() {
    tour(|name, desk| {
        for (width, height) in (1..14).chain([29, 30, 55, 64, 200]).flat_map(|width| {
            (1..9)
                .chain([17, 21, 70])
                .map(move |height| (width, height))
        }) {
            let text: String = desk
                .draw(width, height)
                .content
                .iter()
                .map(|cell| cell.symbol())
                .collect();
            assert!(
                width < 7 || height < 5 || text.contains("F1 help"),
                "{name} at {width}x{height}"
            );
        }
    });
}

#[test]
fn without_colour_no_cell_has_any() {
    let mut desk = Desk::started(Example::FirstTry);
    desk.0.theme = Theme { colour: false };
    for line in ["p", "pooling", "wrong", "samples", "report", "help"] {
        assert!(
            desk.enter(&[line])
                .draw(80, 24)
                .content
                .iter()
                .all(|cell| (cell.fg, cell.bg) == (Color::Reset, Color::Reset)),
            "{line}"
        );
    }
}

#[test]
fn the_preview_starts_what_the_user_chose() {
    let mut desk = Desk::preview(Example::FirstTry, &[], None);
    desk.enter(&["set max_rounds 1", "coupon"])
        .shows("leaves no round for")
        .enter(&["start"])
        .shows("Not done");
    desk.enter(&["set max_rounds default", "details"])
        .shows("individual      24.0")
        .enter(&["individual"])
        .shows("24 tubes, 24 single tests, about 24 tests in 1 run")
        .enter(&["start"]);
    assert_eq!(desk.campaign().evidence().open_count(), 24);
}

#[test]
fn samples_are_found_by_text_call_or_pool() {
    let mut desk = Desk::started(Example::FirstTry);
    desk.enter(&["n", "samples spn-002"]).shows("5 samples for");
    let cleared = desk.campaign().evidence().tests()[0].members().len();
    for filter in ["negative", "P001", "negative-pool"] {
        desk.enter(&[filter])
            .shows(&format!("{cleared} samples for"))
            .shows("It was in a negative pool");
    }
    assert_eq!(desk.campaign().evidence().tests_used(), 1);
}

/// Code page 437 is what the oldest console fonts have.
#[test]
fn with_stand_ins_every_screen_keeps_to_the_classic_consoles_symbols() {
    const IN_CODE_PAGE_437: &str = "─│┌┐└┘├┤┬┴┼█▀▄░▒▓■·→↑↓▼◄";
    let mut desk = Desk::started(Example::FirstTry);
    let check = |desk: &mut Desk| {
        let mut screen = desk.draw(80, 24);
        crate::tui::symbols::replace_with_ascii(&mut screen);
        for symbol in screen.content.iter().map(|cell| cell.symbol()) {
            assert!(
                symbol.is_ascii() || IN_CODE_PAGE_437.contains(symbol),
                "{symbol}"
            );
        }
    };
    for line in ["nonsense", "pooling", "SPN-0003", "undo", "bench", "P001"] {
        check(desk.enter(&[line]));
    }
    desk.finish();
    for line in ["samples", "history", "report", "help"] {
        check(desk.enter(&[line]));
    }
}
