//! The manual's walk-throughs and known-answer campaigns are run as they are written.

use std::fs::File;
use std::path::{Path, PathBuf};

use crate::lab::Lab;
use crate::terminal::Terminal;

fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn page(name: &str) -> String {
    std::fs::read_to_string(project().join(format!("docs/{name}.md"))).unwrap()
}

fn copy_of(example: &str) -> Lab {
    let lab = Lab::new();
    for file in project()
        .join("campaigns")
        .join(example)
        .read_dir()
        .unwrap()
    {
        let file = file.unwrap();
        lab.write(
            file.file_name().to_str().unwrap(),
            std::fs::read(file.path()).unwrap(),
        );
    }
    lab
}

/// `...` stands for any number of lines.
fn fits(printed: &[&str], shown: &[&str]) -> bool {
    match shown {
        [] => printed.is_empty(),
        ["...", rest @ ..] => (0..=printed.len()).any(|skipped| fits(&printed[skipped..], rest)),
        [first, rest @ ..] => printed.first() == Some(first) && fits(&printed[1..], rest),
    }
}

/// Runs each command of the page's `console` blocks, and says how many there were.
fn run_the_commands(page: &str, example: &str) -> usize {
    let lab = copy_of(example);
    let mut commands = 0;
    for block in page.split("```console\n").skip(1) {
        let (block, _) = block.split_once("```").unwrap();
        for step in block.split("$ poolwise ").skip(1) {
            let lines: Vec<&str> = step.lines().collect();
            let (arguments, shown) = lines.split_first().unwrap();
            // One file takes both streams, in the order in which a terminal shows them.
            let screen = tempfile::NamedTempFile::new().unwrap();
            let file = File::create(&screen).unwrap();
            let mut command = lab.command(arguments);
            let status = command
                .stdout(file.try_clone().unwrap())
                .stderr(file)
                .status()
                .unwrap();
            let printed = std::fs::read_to_string(&screen).unwrap();
            let printed_lines: Vec<&str> = printed.lines().collect();
            assert!(
                fits(&printed_lines, shown),
                "{arguments} printed\n{printed}"
            );
            assert_eq!(
                status.success(),
                !shown[0].starts_with("poolwise:"),
                "{arguments}\n{printed}"
            );
            commands += 1;
        }
    }
    commands
}

/// Types each line of the page's table, and says how many there were.
fn work_at_the_bench(page: &str, example: &str) -> usize {
    let lab = copy_of(example);
    let (_, section) = page
        .split_once("## At the bench\n\nType `poolwise ")
        .unwrap();
    let mut terminal = Terminal::open(&lab, section.split_once('`').unwrap().0);
    terminal.shows("Testing each tube alone");
    let rows: Vec<&str> = section
        .lines()
        .filter(|line| line.starts_with("| `"))
        .collect();
    for row in &rows {
        let quoted: Vec<&str> = row.split('`').skip(1).step_by(2).collect();
        terminal
            .send(&format!("{}\r", quoted[0]))
            .shows(quoted[quoted.len() - 1]);
    }
    rows.len()
}

#[test]
fn each_walk_through_does_what_it_says() {
    for (name, commands, lines) in [
        ("plate-lab", 8, 12),
        ("analyser-lab", 7, 10),
        ("veterinary-lab", 7, 13),
    ] {
        let page = page(&format!("walk-throughs/{name}"));
        assert_eq!(run_the_commands(&page, name), commands);
        assert_eq!(work_at_the_bench(&page, name), lines);
    }
    assert_eq!(
        run_the_commands(&page("walk-throughs/surveillance"), "surveillance"),
        6
    );
}

#[test]
fn the_known_answer_campaigns_give_their_answers() {
    assert_eq!(run_the_commands(&page("validation"), "validation"), 24);
}

#[test]
fn the_readmes_example_gives_the_report_that_it_shows() {
    let readme = std::fs::read_to_string(project().join("README.md")).unwrap();
    let blocks = |language: &str| -> Vec<&str> {
        let starts = readme
            .split("```")
            .filter_map(|block| block.strip_prefix(language));
        starts.map(str::trim_start).collect()
    };
    let [samples, plan] = blocks("toml\n")[..] else {
        panic!("the README has a campaign file and a [plan] for it");
    };
    let file = std::fs::read_to_string(project().join("campaigns/ward.toml")).unwrap();
    assert_eq!(samples, file);
    let lab = Lab::new();
    lab.write("ward.toml", samples);
    lab.write("paper.toml", format!("{samples}{plan}"));
    assert_eq!(lab.json("plan paper.toml --only")["chosen"], "max-entropy");

    let mut terminal = Terminal::open(&lab, "run ward.toml");
    terminal.shows("Testing each tube alone");
    for (line, shown) in [
        ("start", "issued round 1"),
        ("bench", "P001: plate 1 A1"),
        ("p", "recorded P001 positive"),
        ("n", "recorded P002 negative"),
        ("next", "issued round 2"),
    ] {
        terminal.send(&format!("{line}\r")).shows(shown);
    }
    terminal.send("quit\r").child.wait().unwrap();
    let mut terminal = Terminal::open(&lab, "run ward.toml");
    terminal.shows("Resumed");
    terminal
        .send("bench\rn\rn\rn\rp\r")
        .shows("recorded P006 positive");
    terminal.send("report\r");
    for line in blocks("text\n")[0].lines() {
        terminal.shows(line);
    }
    terminal.send("export\r").shows("Wrote ward-report.html");
}

fn anchor_of(heading: &str) -> String {
    let words = heading
        .trim_start_matches('#')
        .trim()
        .to_lowercase()
        .replace(' ', "-");
    words.replace(
        |letter: char| !letter.is_alphanumeric() && !"-_".contains(letter),
        "",
    )
}

#[test]
fn every_link_leads_to_a_page_and_a_heading() {
    let mut pages: Vec<PathBuf> = Vec::new();
    for folder in ["", "docs", "docs/walk-throughs"] {
        pages.extend(
            project()
                .join(folder)
                .read_dir()
                .unwrap()
                .map(|file| file.unwrap().path()),
        );
    }
    pages.retain(|path| path.extension().is_some_and(|ending| ending == "md"));
    assert!(pages.len() > 20);
    for page in pages {
        let text = std::fs::read_to_string(&page).unwrap();
        let links = text
            .split("](")
            .skip(1)
            .map(|rest| rest.split_once(')').unwrap().0);
        for link in links.filter(|link| !link.starts_with("https:")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() {
                page.clone()
            } else {
                page.parent().unwrap().join(file)
            };
            assert!(target.exists(), "{page:?}: {link}");
            if !anchor.is_empty() {
                let text = std::fs::read_to_string(target).unwrap();
                let mut headings = text.lines().filter(|line| line.starts_with('#'));
                assert!(
                    headings.any(|heading| anchor_of(heading) == anchor),
                    "{page:?}: {link}"
                );
            }
        }
    }
}
