//! mufix wins every game, and is patient with its opponent.

use mufix::{CompareOptions, Game, Workbench};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::support::formula::system;
use crate::support::process::{pair, process};
use crate::support::shell::Folder;
use crate::support::{cases, model, property};

/// All that is said while the user's moves go by `picks`.
fn played(mut game: Game, picks: &[usize]) -> String {
    let (mut text, mut picks) = (game.narration().to_owned(), picks.iter().cycle());
    while !game.choices().is_empty() {
        assert!(game.choose(game.choices().len()).is_err());
        game.choose(picks.next().unwrap() % game.choices().len()).unwrap();
        text += game.narration();
    }
    text
}

proptest! {
    #![proptest_config(cases(600))]

    #[test]
    fn mufix_wins_the_model_checking_game(process in process(7), system in system(), plays in vec(vec(0..60usize, 7), 4)) {
        let (bench, model) = (Workbench::new(), model(&process.text()));
        for picks in plays {
            let game = bench.play_check(&model, &property(&system.text())).unwrap();
            prop_assert_eq!(game.holds(), system.states(&process).contains(&0));
            let text = played(game, &picks);
            prop_assert!(text.contains("\nI win: "), "{}", text);
        }
    }

    #[test]
    fn mufix_wins_the_bisimulation_game(pair in pair(7), name in prop::sample::select(&["bisim", "weak-bisim"][..]), plays in vec(vec(0..60usize, 7), 4)) {
        let (bench, [left, right]) = (Workbench::new(), pair.map(|it| model(&it.text())));
        let relation = bench.relation(name).unwrap();
        let related = bench.compare(&left, &right, &relation, &CompareOptions::default()).unwrap().holds;
        for picks in plays {
            let game = bench.play_compare(&left, &right, &relation).unwrap();
            prop_assert_eq!(game.holds(), related);
            let text = played(game, &picks);
            prop_assert!(text.contains("\nI win: "), "{}", text);
            if let Some((_, promise)) = text.split_once("I need at most ") {
                let rounds: usize = promise.split(' ').next().unwrap().parse().unwrap();
                prop_assert!(text.matches("I play").count() <= rounds, "{}", text);
            }
        }
    }
}

const GAME: &str = "play bench-models/three-states.aut -e '[b]<c>true || [b][a]<true>true'";

#[test]
fn a_bad_move_is_asked_for_again() {
    let long = "9".repeat(10_000);
    let run = Folder::with(&[]).pipe(&format!("0\n3\n\nwhat\n{long}\n -a-> 2\r\n"), GAME);
    assert_eq!((run.code, run.out.matches("Give a number from 1 to 2").count()), (0, 4), "{run:?}");
    assert!(run.out.contains("You play -a-> 2") && run.out.contains("I win"), "{run:?}");
}

#[test]
fn a_game_may_be_left() {
    for input in ["", "quit\n1\n"] {
        let run = Folder::with(&[]).pipe(input, GAME);
        assert!(run.code == 0 && run.out.ends_with("left unfinished.\n"), "{run:?}");
    }
    let run = Folder::with(&[]).pipe("1", &format!("{GAME} --json"));
    let object: serde_json::Value = serde_json::from_str(&run.out).unwrap();
    assert!(object["verdict"] == true && object["finished"] == true, "{run:?}");
}

#[test]
fn an_endless_process_and_a_long_play_can_be_played() {
    let chain: String = (0..5000).map(|it| format!("({it},a,{})\n", it + 1)).collect();
    let chain = format!("des (0,5000,5001)\n{chain}");
    let folder = Folder::with(&[("endless.ccs", "P = a.(P | b.0);"), ("chain.aut", &chain)]);
    for game in ["endless.ccs -e '<a*><b><b>true'", "chain.aut -e 'mu X. [a]X'"] {
        let run = folder.run(&format!("play {game}"));
        assert!(run.out.contains("I win") && run.out.lines().count() < 70, "{run:?}");
    }
}

#[test]
fn what_cannot_be_played_is_refused() {
    let folder = Folder::with(&[("p.ccs", "P = a.P;")]);
    for game in
        ["p.ccs p.ccs -r sim", "p.ccs p.ccs -r bisim:2", "p.ccs -e true -r bisim", "p.ccs -"]
    {
        assert_eq!(folder.run(&format!("play {game}")).code, 2, "{game}");
    }
}
