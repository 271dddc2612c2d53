//! Databases of released formats. The fixtures are never made again: every later release must finish them.

use serde_json::json;

use crate::lab::Lab;

/// The first try, stopped in its second round, with an entry of every kind.
#[test]
fn format_1_opens_whole_and_finishes() {
    let lab = Lab::new();
    lab.write("old.db", include_bytes!("../fixtures/format-1.db"));
    assert_eq!(
        lab.json("verify old.db")["log_hash"],
        "89995a8847f058b587db3aad888ee37f511200646220d1db8a4168d32f2d4bca"
    );
    let status = lab.json("status old.db");
    assert_eq!(
        ["rounds", "tests_used", "open_pools"].map(|field| status[field].clone()),
        [2, 6, 5].map(|count| json!(count))
    );
    lab.finish("old.db", |id| ["SPN-0014", "SPN-0021"].contains(&id));
    let status = lab.json("status old.db");
    assert_eq!([&status["positives"], &status["flags"]], [&json!(["SPN-0014", "SPN-0021"]), &json!([])]);
    assert_eq!(status["samples"][1]["call"], "withdrawn");
}
