use std::path::{Path, PathBuf};

use rusqlite::Connection;
use serde_json::Value;
use tempfile::TempDir;

use super::chain::Chain;
use super::{Session, database, stored};
use crate::actions::{self, Action, When};
use crate::campaign::testing::{begin, pool};
use crate::campaign::{Event, Reading};
use crate::model::Outcome::{self, Negative, Positive};

/// A database of three entries, with P001 recorded and P002 to P010 open.
fn stored() -> (TempDir, PathBuf) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("test.db");
    let mut campaign = begin(&[0.02; 40], "strategy=dorfman max_pool_size=4");
    campaign.advance();
    campaign.enter(1, Negative);
    Session::create(Some(&path), campaign).unwrap();
    (folder, path)
}

fn open(path: &Path, operator: &str) -> Session {
    Session::open(path, operator.parse().unwrap()).unwrap()
}

fn record(session: &mut Session, number: usize, outcome: Outcome) -> Result<(), String> {
    session
        .perform(|session| {
            session
                .campaign()
                .record_typed(&[Reading::new(pool(number), outcome)])
        })
        .map(drop)
        .map_err(|error| format!("{error:#}"))
}

/// The refusal, which must leave the file as it was.
fn refusal(path: &Path) -> String {
    let before = std::fs::read(path).ok();
    let error = Session::open(path, "a".parse().unwrap())
        .err()
        .expect("it opened");
    assert!(before == std::fs::read(path).ok());
    format!("{error:#}")
}

#[test]
fn the_file_is_one_durable_file() {
    let (folder, path) = stored();
    let session = open(&path, "a");
    let pragma = |name| {
        session
            .connection()
            .pragma_query_value(None, name, |row| row.get::<_, rusqlite::types::Value>(0))
            .unwrap()
    };
    assert_eq!(
        [
            "journal_mode",
            "synchronous",
            "foreign_keys",
            "user_version"
        ]
        .map(pragma),
        ["delete".to_owned().into(), 3.into(), 1.into(), 6.into()]
    );
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    assert!(Session::create(Some(&path), begin(&[0.5], "")).is_err());
}

#[test]
fn triggers_refuse_to_change_the_log() {
    let (_folder, path) = stored();
    let connection = Connection::open(&path).unwrap();
    for sql in [
        "UPDATE log SET operator = 'x'",
        "DELETE FROM log",
        "REPLACE INTO log SELECT * FROM log",
        "DELETE FROM head",
        "UPDATE head SET number = 1",
    ] {
        assert!(
            connection
                .execute(sql, [])
                .unwrap_err()
                .to_string()
                .contains("append-only"),
            "{sql}"
        );
    }
}

#[test]
fn the_first_damaged_entry_is_named() {
    for (sql, named) in [
        (
            "UPDATE log SET event = replace(event, 'negative', 'positive') WHERE number = 3",
            "entry 3",
        ),
        ("UPDATE log SET operator = 'x' WHERE number >= 2", "entry 2"),
        (
            "UPDATE log SET event = replace(event, 'S17', 'S71')",
            "entry 1, which holds the population",
        ),
        ("DELETE FROM log WHERE number = 2", "entry 2"),
        ("DELETE FROM log WHERE number = 3", "entry 3"),
    ] {
        let (_folder, path) = stored();
        let tamper = format!(
            "PRAGMA foreign_keys = OFF; DROP TRIGGER log_is_never_updated; DROP TRIGGER log_is_never_deleted; {sql}"
        );
        Connection::open(&path)
            .unwrap()
            .execute_batch(&tamper)
            .unwrap();
        assert!(refusal(&path).contains(named), "{sql}: {}", refusal(&path));
    }
}

#[test]
fn a_foreign_truncated_newer_or_missing_file_is_refused_untouched() {
    let (folder, path) = stored();
    let (bytes, other) = (
        std::fs::read(&path).unwrap(),
        folder.path().join("other.db"),
    );
    assert!(refusal(&other).contains("no such file") && !other.exists());
    Connection::open(&other)
        .unwrap()
        .execute_batch("PRAGMA journal_mode = WAL; CREATE TABLE log (x)")
        .unwrap();
    assert!(refusal(&other).contains("not a poolwise"));
    for length in [0, 10, 40, 100, 4096, bytes.len() - 4096, bytes.len() - 1] {
        std::fs::write(&other, &bytes[..length]).unwrap();
        assert!(
            refusal(&other).contains(if length < 16 {
                "not a poolwise"
            } else {
                "damaged"
            }),
            "{length}: {}",
            refusal(&other)
        );
    }
    Connection::open(&path)
        .unwrap()
        .pragma_update(None, "user_version", 99)
        .unwrap();
    assert!(refusal(&path).contains("newer poolwise"));
}

#[test]
fn a_full_disk_a_lock_or_a_read_only_file_changes_nothing() {
    let (_folder, path) = stored();
    let mut session = open(&path, "a");
    let other = Connection::open(&path).unwrap();
    other.execute_batch("BEGIN EXCLUSIVE").unwrap();
    assert!(
        record(&mut session, 2, Negative)
            .unwrap_err()
            .contains("locked")
    );
    drop(other);

    // A session connects anew for each write, so the limit is put on a connection of our own.
    let mut cramped = database::open(&path).unwrap();
    cramped.pragma_update(None, "max_page_count", 1).unwrap();
    let mut chain = Chain::default();
    chain.read(&cramped, |_| Ok(())).unwrap();
    let campaign = session.campaign();
    let long_note = campaign
        .note("S1", "x".repeat(20_000).parse().unwrap())
        .unwrap();
    let entry = campaign.entry_for(long_note, super::now(session.operator()));
    let trouble = chain.append(&mut cramped, &entry, |_| Ok(())).unwrap_err();
    assert!(trouble.to_string().contains("disk is full"));

    let mut permissions = path.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(&path, permissions).unwrap();
    let mut read_only = open(&path, "a");
    assert!(
        record(&mut read_only, 2, Negative)
            .unwrap_err()
            .contains("read-only")
    );
    assert_eq!(
        [&session, &read_only].map(|session| session.campaign().log().len()),
        [3, 3]
    );
}

#[test]
fn two_terminals_never_overwrite_or_undo_each_other() {
    let (_folder, path) = stored();
    let (mut first, mut second) = (open(&path, "shared-login"), open(&path, "shared-login"));
    record(&mut first, 2, Positive).unwrap();
    assert!(
        record(&mut second, 2, Negative)
            .unwrap_err()
            .contains("P002 is positive already")
    );
    assert!(second.undoable().is_err());
    record(&mut second, 3, Negative).unwrap();
    first
        .perform(|session| {
            Ok(Event::Undone {
                entry: session.undoable()?.number,
            })
        })
        .unwrap();
    assert!(second.glance().unwrap());
    assert_eq!(
        [2, 3].map(|number| second.campaign().test(pool(number)).unwrap().outcome),
        [None, Some(Negative)]
    );
    assert!(open(&path, "someone-else").undoable().is_err());
}

#[test]
fn a_round_is_issued_once_however_many_ask_at_once() {
    let (_folder, path) = stored();
    let mut session = open(&path, "a");
    (2..=10).for_each(|number| record(&mut session, number, Positive).unwrap());
    let together = std::sync::Barrier::new(4);
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| {
                let mut session = open(&path, "a");
                together.wait();
                session
                    .perform(|session| Ok(session.campaign().next_round()))
                    .unwrap();
            });
        }
    });
    let next = Action::Next(When::AfterTheResults);
    let planned = next.prepare(session.campaign()).unwrap().unwrap();
    assert!(actions::perform(&mut session, &planned.into()).is_err());
    assert_eq!(
        (
            session.campaign().evidence().round(),
            session.campaign().evidence().open_count()
        ),
        (2, 36)
    );
}

/// The two ways in which a person or a syncing program puts one file in another's place.
const REPLACEMENTS: [fn(&Path, &Path); 2] = [
    |from, to| std::fs::rename(from, to).unwrap(),
    |from, to| std::fs::write(to, std::fs::read(from).unwrap()).unwrap(),
];

#[test]
fn a_file_replaced_by_an_older_or_diverged_copy_gets_no_entry() {
    for replace in REPLACEMENTS {
        // With one entry, the copy has the same length and SQLite's same count of changes.
        for entries_in_the_copy in 0..=2 {
            let (folder, path) = stored();
            let copy = folder.path().join("copy.db");
            std::fs::copy(&path, &copy).unwrap();
            let mut session = open(&path, "a");
            record(&mut session, 2, Negative).unwrap();
            for entry in 0..entries_in_the_copy {
                record(&mut open(&copy, "b"), 5 + entry, Positive).unwrap();
            }
            let bytes = std::fs::read(&copy).unwrap();
            replace(&copy, &path);

            let refusal = record(&mut session, 3, Negative).unwrap_err();
            assert!(
                refusal.contains("by a copy that lacks entries"),
                "{refusal}"
            );
            assert!(session.glance().is_err() && session.has_lost_its_file());
            assert!(std::fs::read(&path).unwrap() == bytes);
        }
    }
}

#[test]
fn a_file_replaced_by_another_campaign_or_removed_gets_no_entry() {
    for replace in REPLACEMENTS {
        let (folder, path) = stored();
        let other = folder.path().join("other.db");
        Session::create(Some(&other), begin(&[0.1; 5], "")).unwrap();
        let mut session = open(&path, "a");
        replace(&other, &path);
        let refusal = record(&mut session, 2, Negative).unwrap_err();
        assert!(refusal.contains("by another campaign"), "{refusal}");
        assert_eq!(open(&path, "a").campaign().log().len(), 1);

        std::fs::remove_file(&path).unwrap();
        let refusal = record(&mut session, 2, Negative).unwrap_err();
        assert!(
            refusal.contains("moved or deleted") && !path.exists(),
            "{refusal}"
        );
    }
}

#[test]
fn a_replacement_that_continues_the_log_is_taken_in() {
    for replace in REPLACEMENTS {
        let (folder, path) = stored();
        let copy = folder.path().join("copy.db");
        std::fs::copy(&path, &copy).unwrap();
        let mut session = open(&path, "a");
        record(&mut open(&copy, "b"), 2, Positive).unwrap();
        replace(&copy, &path);
        record(&mut session, 3, Negative).unwrap();
        let stored = open(&path, "a");
        assert_eq!(
            [2, 3].map(|number| stored.campaign().test(pool(number)).unwrap().outcome),
            [Some(Positive), Some(Negative)]
        );
    }
}

#[test]
fn the_last_hash_is_compared_within_the_writing_transaction() {
    let (folder, path) = stored();
    let copy = folder.path().join("copy.db");
    std::fs::copy(&path, &copy).unwrap();
    let mut session = open(&path, "a");
    record(&mut session, 2, Negative).unwrap();
    record(&mut open(&copy, "b"), 2, Positive).unwrap();
    let mut chain = Chain::default();
    chain.read(session.connection(), |_| Ok(())).unwrap();
    let campaign = session.campaign();
    let note = campaign.note("S1", "cloudy".parse().unwrap()).unwrap();
    let entry = campaign.entry_for(note, super::now(session.operator()));
    let appended = chain.append(&mut database::open(&copy).unwrap(), &entry, |_| Ok(()));
    assert!(matches!(appended, Err(super::Trouble::ReplacedByCopy)));
}

#[test]
fn a_release_is_stored_as_its_samples_and_calls() {
    let json = r#"{"released":{"file":"out.csv","calls":[[0,"negative"],[7,"pending"]]}}"#;
    let (event, _) = stored::read(json).unwrap();
    assert_eq!(stored::write(&event, None).unwrap(), json);
}

#[test]
fn a_backup_is_the_same_campaign_and_never_overwrites() {
    let (folder, path) = stored();
    let (session, copy) = (open(&path, "a"), folder.path().join("copy.db"));
    session.backup(&copy).unwrap();
    assert_eq!(open(&copy, "a").log_hash(), session.log_hash());
    assert!(session.backup(&copy).is_err() && session.backup(&path).is_err());
}

#[test]
fn a_migration_backs_up_first() {
    let (folder, path) = stored();
    let hash = open(&path, "a").log_hash().to_owned();
    let mut connection = database::open(&path).unwrap();
    let later = [database::MIGRATIONS, &["CREATE TABLE later (x)"]].concat();
    database::bring_up_to_date(&mut connection, &path, &later).unwrap();
    connection
        .execute("INSERT INTO later VALUES (1)", [])
        .unwrap();
    let backup = format!("test.db.format-{}.backup-1", database::MIGRATIONS.len());
    assert_eq!(open(&folder.path().join(backup), "a").log_hash(), hash);
}

#[test]
fn a_file_that_a_newer_release_has_taken_over_gets_no_more_entries() {
    let (_folder, path) = stored();
    let mut session = open(&path, "a");
    Connection::open(&path)
        .unwrap()
        .pragma_update(None, "user_version", 99)
        .unwrap();
    assert!(
        record(&mut session, 2, Negative)
            .unwrap_err()
            .contains("newer poolwise")
    );
}

/// Every object in a JSON value, as a pointer. Settings are checked by their own table of keys.
fn objects(value: &Value, pointer: String, found: &mut Vec<String>) {
    if let Value::Array(items) = value {
        for (index, item) in items.iter().enumerate().take(2) {
            objects(item, format!("{pointer}/{index}"), found);
        }
    } else if let Value::Object(fields) = value {
        for (name, field) in fields {
            if !["settings", "changes", "ct_rule"].contains(&name.as_str()) {
                objects(field, format!("{pointer}/{name}"), found);
            }
        }
        found.push(pointer);
    }
}

/// The events of the released fixtures, which hold every kind.
fn released_events() -> Vec<String> {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    let mut events = Vec::new();
    for name in [
        "format-1.db",
        "format-1/imported.db",
        "format-1/overlap-noisy.db",
        "format-2.db",
        "format-3.db",
        "format-4/own-pools.db",
        "format-4/stacked.db",
        "format-5/run-cost.db",
        "format-6/one-bench.db",
        "format-6/follow-up.db",
        "format-6/reviewed.db",
    ] {
        let connection = database::open(&fixtures.join(name)).unwrap();
        let mut select = connection.prepare("SELECT event FROM log").unwrap();
        let rows = select.query_map([], |row| row.get::<_, String>(0)).unwrap();
        events.extend(rows.map(Result::unwrap));
    }
    events
}

#[test]
fn a_released_event_is_written_again_to_the_letter() {
    for json in released_events() {
        let (event, closing) = stored::read(&json).unwrap();
        assert_eq!(stored::write(&event, closing.as_ref()).unwrap(), json);
    }
}

#[test]
fn an_unknown_field_anywhere_in_an_event_is_refused() {
    let mut tried = 0;
    for json in released_events() {
        let event: Value = serde_json::from_str(&json).unwrap();
        let mut pointers = Vec::new();
        objects(&event, String::new(), &mut pointers);
        for pointer in pointers {
            let mut later = event.clone();
            later.pointer_mut(&pointer).unwrap()["target"] = "flu".into();
            assert!(
                stored::read(&later.to_string()).is_err(),
                "{pointer} in {json}"
            );
            tried += 1;
        }
    }
    assert!(tried > 100, "{tried}");
}

#[test]
fn an_entry_that_cannot_be_applied_is_never_written() {
    let (_folder, path) = stored();
    let mut session = open(&path, "a");
    let evidence = session.campaign().evidence().clone();
    // The first pool is voided before the second is found to be unknown.
    let half_possible = Event::Voided {
        pools: vec![pool(1), pool(99)],
        reason: "a slip".parse().unwrap(),
    };
    for event in [Event::Undone { entry: 2 }, half_possible] {
        let error = session.perform(|_| Ok(event.clone())).unwrap_err();
        assert!(error.to_string().starts_with("nothing was written"));
        assert!(*session.campaign().evidence() == evidence);
        assert_eq!(open(&path, "b").campaign().log().len(), 3);
    }
    record(&mut session, 2, Negative).unwrap();
    assert_eq!(open(&path, "b").campaign().log().len(), 4);
}
