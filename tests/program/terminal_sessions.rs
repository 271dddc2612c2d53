//! Through a pseudo-terminal, as a technician would.

use crate::lab::Lab;
use crate::terminal::Terminal;

fn started(lab: &Lab, arguments: &str) -> Terminal {
    let mut terminal = Terminal::open(lab, arguments);
    terminal
        .shows("Type start")
        .send("start\r")
        .shows("issued round 1")
        .send("bench\r")
        .shows(">P001");
    terminal
}

#[test]
fn start_enter_undo_die_resume_finish_export() {
    let lab = Lab::with("first-try");
    let mut terminal = started(&lab, "run day.toml --operator early");
    terminal.send("n\rp\rundo\r").shows("Saved: undid entry 4");
    // Without warning, as a power cut would.
    #[cfg(unix)]
    assert!(
        std::process::Command::new("sh")
            .arg("-c")
            .arg(format!("kill -9 {}", terminal.child.process_id().unwrap()))
            .status()
            .unwrap()
            .success()
    );
    drop(terminal);

    let mut terminal = Terminal::open(&lab, "run day.toml --operator late");
    terminal
        .shows("Resumed")
        .shows("early undid")
        .shows(">P002");
    terminal
        .send("P004 pos\rrest negative\r")
        .shows("Record 2 open pools")
        .send("yes\r")
        .shows("Complete: 1 positive, 23 negative");
    terminal
        .send("report\r")
        .shows("+ SPN-0021")
        .send("export\r")
        .shows("Wrote day-report.html");
    terminal.send("quit\r").until(|screen| {
        screen.mouse_protocol_mode() == vt100::MouseProtocolMode::None
            && !screen.alternate_screen()
            && !screen.bracketed_paste()
            && !screen.hide_cursor()
    });
    assert!(terminal.child.wait().unwrap().success());
    assert!(
        std::fs::read_to_string(lab.path("day-report.html"))
            .unwrap()
            .contains("final report")
    );
}

#[test]
fn a_scan_never_records_however_it_ends() {
    let lab = Lab::with("first-try");
    let mut terminal = started(&lab, "run day.toml");
    for end in ["\r", "\t", "\r\n", "\n", "\t\r"] {
        terminal
            .send(&format!("SPN-0001{end}"))
            .shows("SPN-0001 is pending");
        terminal.send(&format!("SPN-9999{end}")).shows("is unknown");
    }
    terminal.send("\x1b[200~p\rn\r\x1b[201~").shows("> p n");
    assert_eq!(
        lab.json("history day.db")["log"].as_array().unwrap().len(),
        2
    );
}

#[test]
fn a_second_terminal_sees_entries_unasked_and_cannot_overwrite_them() {
    let lab = Lab::with("first-try");
    let mut first = started(&lab, "run day.toml");
    let mut second = Terminal::open(&lab, "run day.db");
    second.shows("Resumed").send("bench\r").shows(">P001");
    first.send("p\r").shows("Saved: recorded P001");
    second
        .shows("At another terminal")
        .send("n\r")
        .shows("P001 is positive already")
        .send("undo\r")
        .shows("nothing of yours");
}

#[test]
fn a_changed_campaign_file_is_mentioned_and_not_used() {
    let lab = Lab::with("first-try");
    lab.ok("start day.toml");
    lab.write("day.toml", "samples = [{ id = \"other\", prior = 0.5 }]");
    Terminal::open(&lab, "run day.toml")
        .shows("has changed since")
        .send("no\rnext\r")
        .shows("0 of 24 tubes");
}

#[test]
fn practice_is_built_in_and_stores_nothing() {
    let lab = Lab::new();
    let mut terminal = Terminal::open(&lab, "");
    terminal
        .shows("No campaigns")
        .send("practice\r")
        .shows("Type start")
        .send("start\r")
        .shows("Scan a tube")
        .send("bench\r")
        .shows("Practice instrument");
    terminal
        .send("p\rexport csv\r")
        .shows("Wrote practice-report.csv");
    assert_eq!(lab.files(), ["practice-report.csv"]);
    assert!(
        std::fs::read_to_string(lab.path("practice-report.csv"))
            .unwrap()
            .contains("practice interim")
    );
}

#[cfg(unix)]
#[test]
fn a_closed_terminal_ends_the_program_even_if_the_signal_is_ignored() {
    use std::io::Read;

    let lab = Lab::with("first-try");
    lab.ok("start day.toml");
    let pair = portable_pty::native_pty_system()
        .openpty(portable_pty::PtySize::default())
        .unwrap();
    let mut command = portable_pty::CommandBuilder::new("sh");
    command.args([
        "-c",
        "trap '' HUP; exec \"$0\" run day.db 2>said",
        crate::lab::PROGRAM,
    ]);
    command.cwd(lab.path(""));
    let mut child = pair.slave.spawn_command(command).unwrap();
    pair.master
        .try_clone_reader()
        .unwrap()
        .read_exact(&mut [0; 200])
        .unwrap();
    drop(pair);
    assert_eq!(child.wait().unwrap().exit_code(), 1);
    assert!(
        std::fs::read_to_string(lab.path("said"))
            .unwrap()
            .contains("the terminal was closed")
    );
}

#[cfg(unix)]
#[test]
fn a_request_to_terminate_gives_the_terminal_back() {
    let lab = Lab::with("first-try");
    let mut terminal = started(&lab, "run day.toml");
    let kill = format!("kill -TERM {}", terminal.child.process_id().unwrap());
    assert!(
        std::process::Command::new("sh")
            .args(["-c", &kill])
            .status()
            .unwrap()
            .success()
    );
    terminal.until(|screen| {
        !screen.alternate_screen() && screen.mouse_protocol_mode() == vt100::MouseProtocolMode::None
    });
    assert!(terminal.child.wait().unwrap().signal().is_some());
}
