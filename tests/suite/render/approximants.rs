//! The table of `check --steps`.

use mufix::{CheckOptions, Workbench};
use proptest::prelude::*;

use crate::support::formula::system;
use crate::support::process::{Process, States, process};
use crate::support::shell::Folder;
use crate::support::{cases, model, property};

fn set_in(line: &str) -> States {
    let members = line.rsplit_once('{').unwrap().1.split_once('}').unwrap().0;
    members.split_terminator(", ").map(Process::number).collect()
}

proptest! {
    #![proptest_config(cases(400))]

    #[test]
    fn the_last_approximant_is_the_set_of_states(process in process(6), system in system()) {
        let mut options = CheckOptions::default();
        (options.steps, options.states) = (true, true);
        let checked = Workbench::new().check(&model(&process.text()), &property(&system.text()), &options).unwrap();
        let (steps, states) = (checked.steps.unwrap(), system.states(&process));
        let listed: States = checked.holds_in.unwrap().iter().map(|it| Process::number(it)).collect();
        let asked = format!("X{}", system.init);
        let is_asked = |line: &&str| line.trim_start_matches(['|', ' ']).split(['^', ' ']).next() == Some(&asked);
        prop_assert_eq!(&set_in(steps.lines().rfind(is_asked).unwrap()), &states, "{}", steps);
        prop_assert_eq!(&set_in(steps.lines().last().unwrap()), &states, "{}", steps);
        prop_assert_eq!(listed, states);
    }
}

#[test]
fn what_is_too_large_to_show_is_refused() {
    let chain: String = (0..63).map(|it| format!("({it},a,{})\n", it + 1)).collect();
    let folder = Folder::with(&[
        ("largest.aut", &format!("des (0,63,64)\n{chain}")),
        ("larger.aut", &format!("des (0,63,65)\n{chain}")),
        ("endless.ccs", "P = a.(P | b.0);"),
        ("deep.mcf", &("<a>".repeat(2000) + "true")),
    ]);
    let largest = folder.run("check largest.aut -e 'mu X. [a]X' --steps");
    assert!(largest.code == 0 && largest.out.contains("X^65 = {0, "), "{largest:?}");
    for (arguments, complaint) in [
        ("larger.aut -e true", "64 states"),
        ("endless.ccs -e true", "64 states"),
        ("largest.aut deep.mcf", "1000 subformulae"),
        ("largest.aut -e 'nu X. <a>X && (mu Y. [a]Y && (X || true))'", "1000 rows"),
    ] {
        let run = folder.run(&format!("check {arguments} --steps"));
        assert!(run.code == 3 && run.out.is_empty() && run.err.contains(complaint), "{run:?}");
    }
}
