//! The benchmark's peer: the merc crates behind two commands that print `true` or `false`.

use std::fs::{File, read_to_string};

use merc_reduction::{Equivalence, compare_lts};
use merc_syntax::UntypedStateFrmSpec;
use merc_utilities::{MercError, Timing};
use merc_vpg::{PG, solve_zielonka, translate};

fn main() -> Result<(), MercError> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let load = |path: &str| merc_lts::read_mcrl2_aut(File::open(path)?);
    let verdict = match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["check", model, property] => {
            let property = UntypedStateFrmSpec::parse(&read_to_string(property)?)?;
            let game = translate(&load(model)?, &property.formula)?;
            solve_zielonka(&game, false).0[0][*game.initial_vertex()]
        }
        ["compare", relation, left, right] => {
            let equivalence = match relation {
                "bisim" => Equivalence::StrongBisim,
                "branching-bisim" => Equivalence::BranchingBisim,
                "weak-bisim" => Equivalence::WeakBisimSigref,
                _ => return Err("the peer lacks this relation".into()),
            };
            compare_lts(equivalence, load(left)?, load(right)?, true, &mut Timing::new())
        }
        _ => return Err("usage: merc-peer check AUT MCF | compare RELATION LEFT RIGHT".into()),
    };
    println!("{verdict}");
    Ok(())
}
