//! The list of commands in `--help`, by task.

use clap::Command;

/// The daily ones come first.
const TASKS: [(&str, &[&str]); 6] = [
    ("Every day", &["run", "find", "report", "release"]),
    (
        "The same from a script",
        &[
            "start",
            "add-samples",
            "next",
            "worklist",
            "label",
            "record",
            "import",
            "status",
        ],
    ),
    (
        "When things go wrong",
        &[
            "correct",
            "undo",
            "void",
            "cancel",
            "remake",
            "withdraw",
            "add-sample",
            "add-pool",
            "set",
        ],
    ),
    ("Records", &["history", "note", "verify", "backup"]),
    (
        "Planning ahead",
        &["plan", "simulate", "learn", "dilution", "init", "example"],
    ),
    ("Other", &["experiments", "completions"]),
];
const WIDTH: usize = 80;
const NAME_WIDTH: usize = 13;

/// clap has one heading for all commands, so its list gives way to ours.
pub(super) fn grouped_by_task(program: Command) -> Command {
    let style = *program.get_styles().get_header();
    let mut list = String::new();
    for (task, names) in TASKS {
        list += &format!("{style}{task}:{style:#}\n");
        for command in names
            .iter()
            .filter_map(|name| program.find_subcommand(name))
        {
            list += &line_of(command);
        }
        list += "\n";
    }
    program.help_template(format!(
        "{{about-with-newline}}\n{{usage-heading}} {{usage}}\n\n{list}{style}Options:{style:#}\n{{options}}{{after-help}}"
    ))
}

fn line_of(command: &Command) -> String {
    let name = format!("  {:<NAME_WIDTH$}", command.get_name());
    let indent = " ".repeat(name.len());
    let layout = textwrap::Options::new(WIDTH)
        .initial_indent(&name)
        .subsequent_indent(&indent);
    let about = command
        .get_about()
        .map(ToString::to_string)
        .unwrap_or_default();
    textwrap::fill(&about, layout) + "\n"
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn every_command_is_listed_under_exactly_one_task() {
        let program = crate::cli::Cli::command();
        let mut commands: Vec<&str> = program.get_subcommands().map(Command::get_name).collect();
        let mut listed = TASKS.map(|(_, names)| names).concat();
        commands.sort_unstable();
        listed.sort_unstable();
        assert_eq!(listed, commands);
    }
}
