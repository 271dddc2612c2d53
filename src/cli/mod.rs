//! The command line. Results go to stdout, and messages to stderr.

mod add_samples;
mod advice;
mod amend;
mod backup;
mod console;
mod correct;
mod destination;
mod dilution;
mod experiments;
mod find;
mod flags;
mod help;
mod home;
mod import;
mod init;
mod learn;
mod next;
mod plan;
mod progress;
mod record;
mod release;
mod report;
mod review;
mod rulings;
mod run;
mod simulate;
mod start;
mod status;
mod window;
mod worklist;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use anyhow::Result;
use clap::error::ContextKind;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use self::console::Console;
use crate::campaign::Operator;

const EXAMPLES: &str = "Examples:
  poolwise run --practice            Learn in two minutes, with no lab
  poolwise                           This folder's campaigns and sample sheets
  poolwise tuesday.csv               Start or resume that one
  poolwise plan samples.csv --default-prior 1%

From a script:
  poolwise start tuesday.toml --db tuesday.db
  poolwise next tuesday.db --json
  poolwise record tuesday.db P001=negative P002=positive
  poolwise report tuesday.db --format html --output tuesday.html";

/// A lab that shares files between computers needs to know the format as well.
fn version() -> String {
    let release = env!("CARGO_PKG_VERSION");
    format!("{release} (database format {})", crate::store::FORMAT)
}

/// Pooled testing that uses each sample's prior risk to save tests.
#[derive(Parser)]
#[command(name = "poolwise", version = version(), after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    /// Print the result as JSON
    #[arg(long, global = true)]
    json: bool,
    /// Who is recorded as doing this [default: the login name]
    #[arg(long, global = true, value_name = "NAME")]
    operator: Option<Operator>,
}

#[derive(Subcommand)]
enum Command {
    Run(run::RunArgs),
    Init(init::Init),
    Example(init::ShowExample),
    Plan(plan::PlanArgs),
    Simulate(simulate::Simulate),
    Learn(learn::Learn),
    Dilution(dilution::DilutionArgs),
    Start(start::StartArgs),
    Next(next::Next),
    Worklist(worklist::WriteWorklist),
    Record(record::Record),
    AddSamples(add_samples::AddSamples),
    Import(import::ImportArgs),
    Status(status::Status),
    History(status::HistoryArgs),
    Report(report::WriteReport),
    Review(review::ReviewArgs),
    Release(release::ReleaseArgs),
    Find(find::Find),
    Correct(correct::Correct),
    #[command(flatten)]
    Amend(amend::Amend),
    Verify(backup::Verify),
    Backup(backup::Backup),
    Experiments(experiments::Rerun),
    /// Print a completion script for a shell
    #[command(after_help = "Example:
  poolwise completions bash > ~/.local/share/bash-completion/completions/poolwise")]
    Completions {
        shell: clap_complete::Shell,
    },
}

/// Runs the `poolwise` program with this process's arguments.
///
/// The exit code is 0 on success and 1 on a refusal or failure. Bad usage exits the process with 2.
pub fn run_command_line() -> ExitCode {
    install_panic_hook();
    let cli = parse().unwrap_or_else(|error| {
        error.print().ok();
        window::wait_if_it_would_close();
        std::process::exit(error.exit_code())
    });
    match dispatch(cli) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if console::is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            console::say(format!("poolwise: {}", advice::with_advice(&error)));
            window::wait_if_it_would_close();
            ExitCode::FAILURE
        }
    }
}

/// `poolwise FILE` runs that file. A command's name always wins, and a misspelt one gets its usual advice.
fn parse() -> Result<Cli, clap::Error> {
    let mut arguments: Vec<OsString> = std::env::args_os().collect();
    let error = match parse_from(&arguments) {
        Ok(cli) => return Ok(cli),
        Err(error) => error,
    };
    let unknown = error
        .get(ContextKind::InvalidSubcommand)
        .map(ToString::to_string);
    let is_the_file = |argument: &OsString| {
        let path = Path::new(argument);
        Some(argument.to_string_lossy()).as_deref() == unknown.as_deref()
            && (path.is_file() || path.extension().is_some())
    };
    let Some(place) = arguments.iter().position(is_the_file) else {
        return Err(error);
    };
    arguments.insert(place, "run".into());
    let mut cli = parse_from(&arguments)?;
    if let Some(Command::Run(run)) = &mut cli.command {
        run.is_guided = true;
    }
    Ok(cli)
}

fn parse_from(arguments: &[OsString]) -> Result<Cli, clap::Error> {
    let matches = help::grouped_by_task(Cli::command()).try_get_matches_from(arguments)?;
    Cli::from_arg_matches(&matches)
}

fn install_panic_hook() {
    let usual_hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        // A panic over a damaged workbook is caught, and reported as a refusal of the file.
        if !crate::import::is_reading_a_workbook() {
            crate::tui::restore_terminal();
            usual_hook(panic);
            window::wait_if_it_would_close();
        }
    }));
}

fn dispatch(cli: Cli) -> Result<()> {
    let knows_the_operator = cli.operator.is_some();
    let operator = match cli.operator {
        Some(operator) => operator,
        None => crate::store::login_name().parse()?,
    };
    let console = &Console {
        json: cli.json,
        operator,
        knows_the_operator,
    };
    match cli.command {
        None => home::show(console),
        Some(Command::Run(command)) => command.run(console),
        Some(Command::Init(command)) => command.run(console),
        Some(Command::Example(command)) => command.run(console),
        Some(Command::Plan(command)) => command.run(console),
        Some(Command::Simulate(command)) => command.run(console),
        Some(Command::Learn(command)) => command.run(console),
        Some(Command::Dilution(command)) => command.run(console),
        Some(Command::Start(command)) => command.run(console),
        Some(Command::Next(command)) => command.run(console),
        Some(Command::Worklist(command)) => command.run(console),
        Some(Command::Record(command)) => command.run(console),
        Some(Command::Import(command)) => command.run(console),
        Some(Command::Status(command)) => command.run(console),
        Some(Command::History(command)) => command.run(console),
        Some(Command::Report(command)) => command.run(console),
        Some(Command::Review(command)) => command.run(console),
        Some(Command::Release(command)) => command.run(console),
        Some(Command::Find(command)) => command.run(console),
        Some(Command::Correct(command)) => command.run(console),
        Some(Command::AddSamples(command)) => command.run(console),
        Some(Command::Amend(command)) => command.run(console),
        Some(Command::Verify(command)) => command.run(console),
        Some(Command::Backup(command)) => command.run(console),
        Some(Command::Experiments(command)) => command.run(console),
        Some(Command::Completions { shell }) => print_completions(shell),
    }
}

fn print_completions(shell: clap_complete::Shell) -> Result<()> {
    // Into memory first: the generator panics on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "poolwise", &mut script);
    console::print(|out| Ok(out.write_all(&script)?))
}
