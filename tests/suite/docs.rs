//! Runs the examples of the README and of every page in `docs/`, a page in one folder.
//!
//! A block marked `file=NAME` is saved under that name. In a `console` block, each `$ mufix ...`,
//! `$ cat FILE` or `$ printf 'TEXT' | mufix ...` must print the lines below it, standard error
//! first. A line `...` stands for any lines.

use std::path::Path;

use crate::support::shell::Folder;

fn matches(expected: &[&str], found: &[&str]) -> bool {
    match expected {
        [] => found.is_empty(),
        ["...", rest @ ..] => (0..=found.len()).any(|skipped| matches(rest, &found[skipped..])),
        [line, rest @ ..] => {
            found.first().map(|it| it.trim_end()) == Some(line) && matches(rest, &found[1..])
        }
    }
}

fn output_of(command: &str, folder: &Folder) -> String {
    if let Some(file) = command.strip_prefix("cat ") {
        return folder.read(file);
    }
    let (input, command) =
        match command.strip_prefix("printf '").and_then(|it| it.split_once("' | ")) {
            Some((input, command)) => (input.replace("\\n", "\n"), command),
            None => (String::new(), command),
        };
    let arguments =
        ["mufix ", "cargo run --release -- "].iter().find_map(|it| command.strip_prefix(it));
    let run = folder.pipe(&input, arguments.unwrap_or_else(|| panic!("cannot run `{command}`")));
    run.err + &run.out
}

/// What went wrong on a page, and how many commands it has.
fn run_page(page: &Path) -> (Vec<String>, usize) {
    let (text, folder) = (std::fs::read_to_string(page).unwrap(), Folder::with(&[]));
    let (mut failures, mut commands) = (Vec::new(), 0);
    for block in text.split("\n```").skip(1).step_by(2) {
        let (mark, body) = block.split_once('\n').unwrap_or((block, ""));
        if let Some((_, name)) = mark.split_once("file=") {
            folder.write(name, format!("{body}\n"));
        }
        for example in format!("\n{body}").split("\n$ ").skip(1).filter(|_| mark == "console") {
            let lines: Vec<&str> = example.trim_end().lines().collect();
            let found = output_of(lines[0], &folder);
            commands += 1;
            if !matches(&lines[1..], &found.trim_end().lines().collect::<Vec<_>>()) {
                failures.push(format!(
                    "{}:\n$ {example}\n--- but it printed ---\n{found}",
                    page.display()
                ));
            }
        }
    }
    (failures, commands)
}

#[test]
fn every_example_prints_what_its_page_says() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let pages = std::fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = pages
        .chain([root.join("README.md")])
        .filter(|it| it.extension().is_some_and(|it| it == "md"));
    let (failures, commands): (Vec<_>, Vec<_>) = pages.map(|page| run_page(&page)).unzip();
    assert!(commands.iter().sum::<usize>() > 0);
    assert!(failures.concat().is_empty(), "{}", failures.concat().join("\n"));
}
