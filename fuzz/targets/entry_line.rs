#![no_main]

use std::{env, fs};

/// Typed commands write reports and worklists into the working folder.
fn move_to_a_scratch_folder() {
    let folder = env::temp_dir().join(format!("poolwise-fuzz-{}", std::process::id()));
    fs::create_dir_all(&folder).expect("a scratch folder");
    env::set_current_dir(folder).expect("a scratch folder");
}

libfuzzer_sys::fuzz_target!(init: move_to_a_scratch_folder(), |text: &str| poolwise::fuzzing::type_in(text));
