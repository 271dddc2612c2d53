//! The `poolwise` program.

fn main() -> std::process::ExitCode {
    poolwise::run_command_line()
}
