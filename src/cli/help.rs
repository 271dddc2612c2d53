//! The list of commands in `--help`, by task.

use clap::{Arg, Command};

/// The daily ones come first. The task with no names gets every command that no other lists.
const TASKS: [(&str, &[&str]); 6] = [
    ("Every day", &["run", "find", "report", "review", "release"]),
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
    ("When things go wrong", &[]),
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
        for command in commands_of(names, &program) {
            list += &line_of(command);
        }
        list += "\n";
    }
    let program = program.mut_subcommands(|command| command.mut_args(described));
    program.help_template(format!(
        "{{about-with-newline}}\n{{usage-heading}} {{usage}}\n\n{list}{style}Options:{style:#}\n{{options}}{{after-help}}"
    ))
}

fn commands_of<'a>(names: &[&str], program: &'a Command) -> Vec<&'a Command> {
    if !names.is_empty() {
        return names
            .iter()
            .filter_map(|name| program.find_subcommand(name))
            .collect();
    }
    let is_listed = |name: &str| TASKS.iter().any(|(_, names)| names.contains(&name));
    let all = program.get_subcommands();
    all.filter(|command| !is_listed(command.get_name()))
        .collect()
}

/// Many commands take the same arguments, which are described here once, by their names.
fn described(argument: Arg) -> Arg {
    if argument.get_help().is_some() {
        return argument;
    }
    let name = argument.get_value_names().and_then(<[_]>::first);
    let name = name.map_or(argument.get_id().as_str(), |name| name.as_str());
    let help = match name.to_uppercase().as_str() {
        "DB" => "The campaign's database",
        "SHEET" => "The sample sheet",
        "FILE" => "The file to read",
        "POOL" => "A pool's id, such as P007, or its label or barcode",
        "SAMPLE" | "ID" => "A sample's id",
        "BARCODE" => "The barcode on the pool's tube",
        "POOL=OUTCOME" => "The pool and its right result, such as P007=positive",
        "RACK" => "The rack that it stands in",
        "KEY=VALUE" => "A setting and its new value, such as max_rounds=4",
        "TEXT" => "What the note says",
        "PATH" => "Where the copy is written",
        "NAME" => "Which example to print",
        "SHELL" => "The shell that the script is for",
        _ => return argument,
    };
    argument.help(help)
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
    fn every_argument_is_described() {
        for command in grouped_by_task(crate::cli::Cli::command()).get_subcommands() {
            for argument in command.get_arguments() {
                assert!(
                    argument.get_help().is_some(),
                    "{command} {}",
                    argument.get_id()
                );
            }
        }
    }

    #[test]
    fn every_command_has_an_example_of_itself() {
        for command in crate::cli::Cli::command().get_subcommands() {
            let help = command.get_after_help().map(ToString::to_string);
            let example = format!("poolwise {} ", command.get_name());
            assert!(
                help.is_some_and(|help| help.contains(&example)),
                "{command}"
            );
        }
    }

    #[test]
    fn every_command_is_listed_under_exactly_one_task() {
        let program = crate::cli::Cli::command();
        let mut commands: Vec<&str> = program.get_subcommands().map(Command::get_name).collect();
        let listed = TASKS
            .map(|(_, names)| commands_of(names, &program))
            .concat();
        let mut listed: Vec<&str> = listed.into_iter().map(Command::get_name).collect();
        commands.sort_unstable();
        listed.sort_unstable();
        assert_eq!(listed, commands);
    }
}
