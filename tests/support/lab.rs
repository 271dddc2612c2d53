//! A folder of one's own, and the program run in it.

use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_poolwise");

pub struct Lab(tempfile::TempDir);

impl Lab {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    /// The arguments are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(PROGRAM);
        command
            .args(arguments.split_whitespace())
            .current_dir(self.0.path());
        command
    }

    /// What a successful command printed.
    #[track_caller]
    pub fn ok(&self, arguments: &str) -> String {
        let output = self.command(arguments).output().unwrap();
        assert!(
            output.status.success(),
            "{arguments}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        String::from_utf8(output.stdout).unwrap()
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{arguments} --json"))).unwrap()
    }

    /// Writes `results.csv` with the true outcome of each pool in the output of `next`.
    pub fn write_results(&self, round: &Value, is_positive: impl Fn(&str) -> bool) {
        let row = |pool: &Value| {
            let positive = pool["samples"]
                .as_array()
                .unwrap()
                .iter()
                .any(|id| is_positive(id.as_str().unwrap()));
            format!(
                "{},{}\n",
                pool["id"].as_str().unwrap(),
                if positive { "positive" } else { "negative" }
            )
        };
        self.write(
            "results.csv",
            format!(
                "pool,outcome\n{}",
                round["pools"]
                    .as_array()
                    .unwrap()
                    .iter()
                    .map(row)
                    .collect::<String>()
            ),
        );
    }

    /// Answers every pool truthfully until the campaign is complete.
    pub fn finish(&self, database: &str, is_positive: impl Fn(&str) -> bool) {
        while let Some(round) =
            Some(self.json(&format!("next {database}"))).filter(|round| round["complete"] == false)
        {
            self.write_results(&round, &is_positive);
            self.ok(&format!("record {database} --file results.csv"));
        }
    }
}
