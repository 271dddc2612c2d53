//! The program as labs run it.

mod bench_files;
mod checked_runs;
mod clients;
mod command_line;
mod crashes;
mod cts;
mod daily_use;
#[path = "../support/lab.rs"]
mod lab;
mod layers;
mod learning;
mod library;
mod manual;
mod names;
mod odd_sheets;
mod one_bench;
mod order_of_events;
mod own_pools;
mod records;
mod remarks;
mod review;
mod rolling;
mod signed;
mod stored_formats;
mod streams;
mod surveys;
mod targets;
#[path = "../support/terminal.rs"]
mod terminal;
mod terminal_sessions;
mod whole_wells;

impl lab::Lab {
    /// With an example as `day.toml`.
    fn with(example: &str) -> Self {
        let lab = Self::new();
        lab.ok(&format!("example {example} --output day.toml"));
        lab
    }

    /// The exit code and the message of a command that fails.
    #[track_caller]
    fn refused(&self, arguments: &str) -> (i32, String) {
        let output = self.command(arguments).output().unwrap();
        assert!(!output.status.success(), "{arguments} was not refused");
        (
            output.status.code().unwrap(),
            String::from_utf8(output.stderr).unwrap(),
        )
    }

    fn files(&self) -> Vec<String> {
        let mut names: Vec<_> = self
            .path("")
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }
}
