//! Large inputs within the limits work, and those past one are refused, under a cap on memory and time.

use super::{LOOP, chain};
use crate::support::shell::{Folder, Run};

const DEEP: usize = 100_000;

fn capped(folder: &Folder, arguments: &str) -> Run {
    folder.run_in_shell("ulimit -v 3000000; ulimit -t 30", &format!("{arguments} --threads 2"))
}

fn assert_works(folder: &Folder, commands: &[(&str, i32)]) {
    for &(arguments, code) in commands {
        let run = capped(folder, arguments);
        assert_eq!((run.code, run.err.lines().next()), (code, None), "{arguments}");
    }
}

#[test]
fn deep_and_wide_properties_work_in_every_command() {
    let equations: String =
        (0..DEEP).map(|at| format!("X{at} = <a>X{};\n", (at + 1) % DEEP)).collect();
    for text in [
        "<a>(true && ".repeat(DEEP) + "true" + &")".repeat(DEEP),
        "<a>true && ".repeat(DEEP) + "true",
        format!("<{}a{}>true", "(a.".repeat(DEEP), ")".repeat(DEEP)),
        equations,
    ] {
        let folder = Folder::with(&[("m.aut", LOOP), ("f.mcf", &text)]);
        assert_works(
            &folder,
            &[
                ("check m.aut f.mcf --engine local --evidence e.aut --certificate c", 0),
                ("verify c m.aut f.mcf", 0),
                ("eliminate f.mcf -o g.mcf", 0),
                ("check m.aut g.mcf --engine global", 0),
                ("info f.mcf", 0),
            ],
        );
    }
}

#[test]
fn long_chains_work_with_their_evidence() {
    let files = [
        ("l.aut", chain(DEEP, "a")),
        ("r.aut", chain(DEEP - 1, "a")),
        ("t.aut", chain(DEEP, "tau")),
        ("p.ccs", format!("P = {}0;", "a.".repeat(DEEP))),
    ];
    let folder = Folder::with(&files.each_ref().map(|(name, text)| (*name, text.as_str())));
    assert_works(
        &folder,
        &[
            ("check l.aut -e [true*]<true>true --evidence e.aut", 1),
            ("compare l.aut r.aut --evidence d.mcf", 1),
            ("check l.aut d.mcf", 0),
            ("compare p.ccs r.aut -r sim --evidence d.mcf", 1),
            ("check r.aut d.mcf", 1),
            ("compare l.aut e.aut -r weak-bisim --via formula --witness w", 0),
            ("characterize t.aut -r weak-bisim -o s.mcf", 0),
            ("characterize p.ccs --depth 3 -o s.mcf", 0),
            ("reduce t.aut -r dpbranching-bisim -o q.aut", 0),
        ],
    );
}

#[test]
fn each_limit_is_refused_by_name() {
    let folder = Folder::with(&[
        ("m.aut", &chain(3000, "a")),
        ("claims.aut", "des (0,1,1900000000)\n(1899999999,a,0)\n"),
        ("beyond.aut", "des (0,9000000000,2)\n(0,a,1)\n"),
        ("long.aut", &format!("des (0,1,1)\n(0,\"{}\",0)\n", "a".repeat(1 << 21))),
        ("deep.mcf", &("!".repeat(2_000_002) + "true")),
        ("p.ccs", "P = a.(P | b.0);"),
        ("loop.aut", LOOP),
    ]);
    assert_eq!(folder.run("convert m.aut m.aut.gz").code, 0);
    for (arguments, named) in [
        ("info claims.aut", "--max-states"),
        ("info p.ccs --max-states 1000", "--max-states"),
        ("info beyond.aut", "transitions"),
        ("info long.aut", "label"),
        ("info deep.mcf", "nesting"),
        ("info m.aut.gz --max-bytes 20000", "--max-bytes"),
        ("characterize m.aut --closed", "--max-size"),
        ("characterize m.aut --max-size 100", "--max-size"),
        ("check m.aut -e [true*.b]false --engine local --max-positions 100", "--max-positions"),
        (
            "check loop.aut -e 'nu X(n: Nat = 0). [a]X(n + 1) && val(n * n >= n)' --max-variables 50",
            "--max-variables",
        ),
    ] {
        let run = capped(&folder, arguments);
        assert!(
            run.code == 3 && run.err.contains(named) && run.out.is_empty(),
            "{arguments}: {} {}",
            run.code,
            run.err
        );
    }
}
