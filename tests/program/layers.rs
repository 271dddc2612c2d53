//! The source keeps to the layers that `docs/architecture.md` lists.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The code under a module's path, without its tests and comments.
fn code_of(module: &Path) -> Vec<(PathBuf, String)> {
    let mut files = Vec::new();
    if let Ok(entries) = module.read_dir() {
        for entry in entries {
            files.extend(code_of(&entry.unwrap().path().with_extension("")));
        }
    } else if let Ok(text) = std::fs::read_to_string(module.with_extension("rs")) {
        let code = text
            .split("#[cfg(test)]\nmod tests {")
            .next()
            .unwrap()
            .lines();
        let code: Vec<&str> = code
            .filter(|line| !line.trim_start().starts_with("//"))
            .collect();
        files.push((module.into(), code.join("\n")));
    }
    let for_tests = ["tests", "testing", "fuzzing", "damaged_files"];
    files.retain(|_| !for_tests.iter().any(|name| module.ends_with(name)));
    files
}

/// The first name in each path that starts with `prefix`, also in a list such as `prefix{a, b::c}`.
fn names_after(prefix: &str, code: &str) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    for rest in code.split(prefix).skip(1) {
        let list = rest
            .strip_prefix('{')
            .and_then(|list| list.split(';').next());
        for item in list.map_or(vec![rest], |list| list.split(',').collect()) {
            let name = item
                .trim_start()
                .chars()
                .take_while(|&letter| letter.is_alphanumeric() || letter == '_');
            names.insert(name.collect());
        }
    }
    names
}

#[test]
fn a_module_uses_only_those_in_the_rows_above_its_own() {
    let page = std::fs::read_to_string(project().join("docs/architecture.md")).unwrap();
    let mut row_of = BTreeMap::new();
    for (row, line) in page
        .lines()
        .filter(|line| line.starts_with("| `"))
        .enumerate()
    {
        let modules = line
            .split('|')
            .nth(1)
            .unwrap()
            .split('`')
            .skip(1)
            .step_by(2);
        row_of.extend(modules.map(|module| (module, row)));
    }
    let lib = std::fs::read_to_string(project().join("src/lib.rs")).unwrap();
    let modules: Vec<String> = names_after("\nmod ", &lib).into_iter().collect();
    assert_eq!(modules, row_of.keys().copied().collect::<Vec<_>>());
    for (module, row) in &row_of {
        for (file, code) in code_of(&project().join("src").join(module)) {
            for used in names_after("crate::", &code)
                .iter()
                .filter(|used| used != module)
            {
                assert!(row_of[used.as_str()] < *row, "{file:?} uses {used}");
            }
            let writes = ["Session::create", "session.perform("]
                .iter()
                .any(|call| code.contains(call));
            assert!(
                !writes || *module == "actions",
                "{file:?} writes to a campaign"
            );
        }
    }
}

#[test]
fn the_parts_of_a_module_use_each_other_in_no_cycle() {
    for module in ["planning", "folder", "actions", "intake", "tui"] {
        let folder = project().join("src").join(module);
        let mut uses = BTreeMap::new();
        let declared = std::fs::read_to_string(folder.join("mod.rs")).unwrap();
        for part in names_after("mod ", &declared) {
            let mut used = BTreeSet::new();
            for (file, code) in code_of(&folder.join(&part)) {
                used.extend(names_after(&format!("crate::{module}::"), &code));
                if file == folder.join(&part) || file == folder.join(&part).join("mod") {
                    used.extend(names_after("super::", &code));
                }
            }
            used.remove(&part);
            uses.insert(part, used);
        }
        // Whatever is left after taking away the parts that use no other is in a cycle.
        while let Some(part) = uses
            .keys()
            .find(|part| uses[*part].iter().all(|used| !uses.contains_key(used)))
            .cloned()
        {
            uses.remove(&part);
        }
        assert!(uses.is_empty(), "{module}: {:?}", uses.keys());
    }
}
