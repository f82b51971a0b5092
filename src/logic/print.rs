//! The one printer of formulae and systems. What it prints parses back to the same thing, and is
//! plain mCRL2 wherever mCRL2 can say it.

use std::fmt::Write;

use hashbrown::{HashMap, HashSet};

use super::{Atom, Cover, Direction, Mode, NameSetId, Origin, Path, PathId, Polarity, Presence};
use super::{ClockConstraint, Sign, Symbol, System, Term, TermId, VarId};
use crate::base::{Arena, deep};
use crate::model::label;
use crate::syntax::property::is_plain_name;

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

fn name_text(name: &str) -> String {
    if is_plain_name(name) { name.to_owned() } else { quoted(name) }
}

/// A canonical label as an action formula: bare if that means the same, and quoted otherwise.
pub(crate) fn label_text(name: &str) -> String {
    let is_plain = name.strip_prefix('\'').is_some_and(is_plain_name)
        || label::parts(name).is_some_and(|parts| parts.into_iter().all(is_plain_action));
    if is_plain { name.to_owned() } else { quoted(name) }
}

/// A name applied to nothing but constructors, Booleans and numbers.
fn is_plain_action(part: &str) -> bool {
    let mut depth = 0;
    let mut after_close = false;
    part.split_inclusive(['(', ',', ')']).enumerate().all(|(at, piece)| {
        let word = piece.trim_end_matches(['(', ',', ')']);
        let mark = &piece[word.len()..];
        let is_number = word.parse::<i64>().is_ok_and(|number| number.to_string() == word);
        let fits = match (at, mark) {
            (0, _) => is_plain_name(word),
            _ if after_close => word.is_empty() && mark != "(" && depth > 0,
            (_, "(") => is_plain_name(word) && !matches!(word, "if" | "min" | "max"),
            _ => is_plain_name(word) || is_number || matches!(word, "true" | "false"),
        };
        depth += i64::from(mark == "(") - i64::from(mark == ")");
        after_close = mark == ")";
        fits
    })
}

/// How tightly the context of a term or a path binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    /// A binder may stand here without parentheses.
    Top,
    /// An operand of `||` or of `+`.
    Sum,
    /// An operand of `&&` or of `.`.
    Product,
    /// The operand of a prefix or postfix operator.
    Unary,
}

pub(crate) struct Printer<'a> {
    system: &'a System,
    /// What each variable is called where the printer now is.
    names: Arena<VarId, Option<String>>,
    taken: HashSet<String>,
    /// The next suffix to try for each name.
    suffixes: HashMap<String, usize>,
    out: String,
    /// Printing stops once the text is longer.
    width: usize,
}

impl<'a> Printer<'a> {
    pub(crate) fn new(system: &'a System) -> Self {
        let terms = &system.terms;
        let propositions = terms.atoms.iter().filter_map(|(_, atom)| match atom {
            Atom::Proposition(name, Presence::Required) => Some(*name),
            _ => None,
        });
        let free = propositions.chain(system.clocks.iter().copied()).map(|it| &*terms.symbols[it]);
        let taken = free.chain(["props", "waits"]).map(str::to_owned).collect();
        let names = vec![None; system.variables.len()].into();
        Self {
            system,
            names,
            taken,
            suffixes: HashMap::new(),
            out: String::new(),
            width: usize::MAX,
        }
    }

    /// Every equation on a line of its own, binders too.
    pub(crate) fn system(mut self) -> String {
        let system = self.system;
        let order = system.ordered_variables();
        if order.is_empty() {
            return self.property(system.root);
        }
        self.clocks();
        order.iter().for_each(|&variable| self.name(variable));
        let asked = match system.terms.get(system.root) {
            Term::Var(variable) => Some(variable),
            _ => {
                let name = self.fresh_name("Main");
                self.out += &format!("{name} = ");
                self.term(system.root, Level::Top);
                self.out += ";\n";
                None
            }
        };
        for &id in &order {
            let variable = &system.variables[id];
            if variable.origin != Origin::Definition {
                _ = write!(self.out, "{} ", variable.sign.keyword());
            }
            self.variable(id);
            self.out += " = ";
            self.term(variable.body, Level::Top);
            self.out += ";\n";
        }
        if let Some(asked) = asked.filter(|&asked| asked != order[0]) {
            self.out += "init ";
            self.variable(asked);
            self.out += ";\n";
        }
        self.out
    }

    /// A closed term as a whole property.
    pub(crate) fn property(mut self, term: TermId) -> String {
        self.clocks();
        self.term(term, Level::Top);
        self.out + "\n"
    }

    /// A subformula for a message, cut to about `width` characters.
    pub(crate) fn excerpt(&mut self, term: TermId, width: usize) -> String {
        self.width = 4 * width;
        self.term(term, Level::Top);
        crate::base::clipped(&std::mem::take(&mut self.out), width)
    }

    fn clocks(&mut self) {
        let clocks: Vec<&str> = self.system.clocks.iter().map(|&it| self.symbol(it)).collect();
        if !clocks.is_empty() {
            _ = writeln!(self.out, "clock {};", clocks.join(", "));
        }
    }

    fn symbol(&self, symbol: Symbol) -> &'a str {
        &self.system.terms.symbols[symbol]
    }

    fn fresh_name(&mut self, wanted: &str) -> String {
        let mut base = wanted.to_owned();
        if !is_plain_name(&base) {
            let words = wanted.split(|it: char| !it.is_ascii_alphanumeric() && it != '\'');
            base = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_");
            if !is_plain_name(&base) {
                base.insert(0, 'X');
            }
        }
        let mut name = base.clone();
        while !self.taken.insert(name.clone()) {
            let suffix = self.suffixes.entry_ref(&base).or_insert(1);
            *suffix += 1;
            name = format!("{base}_{suffix}");
        }
        name
    }

    fn name(&mut self, variable: VarId) {
        if self.names[variable].is_none() {
            self.names[variable] = Some(self.fresh_name(&self.system.variables[variable].name));
        }
    }

    fn variable(&mut self, variable: VarId) {
        self.name(variable);
        self.out += self.names[variable].as_deref().unwrap_or_default();
    }

    fn enclosed(&mut self, parenthesised: bool, inside: impl FnOnce(&mut Self)) {
        if self.out.len() <= self.width {
            self.out += if parenthesised { "(" } else { "" };
            deep(|| inside(self));
            self.out += if parenthesised { ")" } else { "" };
        }
    }

    fn term(&mut self, id: TermId, level: Level) {
        match self.system.terms.get(id) {
            Term::Var(variable) => match self.system.variables[variable].origin {
                Origin::Loop(written) if self.names[variable].is_none() => {
                    self.term(written, level)
                }
                _ => self.variable(variable),
            },
            Term::Literal(atom, polarity) => {
                self.literal(&self.system.terms.atoms[atom], polarity, level)
            }
            Term::Junction(mode, []) => {
                self.out += if mode == Mode::All { "true" } else { "false" }
            }
            Term::Junction(mode, operands) => {
                let (own, mark) =
                    if mode == Mode::All { (Level::Product, " && ") } else { (Level::Sum, " || ") };
                self.enclosed(level > own, |this| {
                    for (at, &operand) in operands.iter().enumerate() {
                        this.out += if at == 0 { "" } else { mark };
                        this.term(operand, own);
                    }
                });
            }
            Term::Modal(mode, path, body) => self.enclosed(false, |this| {
                let [open, close] = if mode == Mode::All { ["[", "]"] } else { ["<", ">"] };
                let times = if this.is_weak(path) { 2 } else { 1 };
                this.out += &open.repeat(times);
                this.path(path, Level::Top);
                this.out += &close.repeat(times);
                this.term(body, Level::Unary);
            }),
            Term::Reset(clock, body) => self.enclosed(level > Level::Top, |this| {
                _ = write!(this.out, "{} in ", this.symbol(clock));
                let is_reset = matches!(this.system.terms.get(body), Term::Reset(..));
                this.term(body, if is_reset { Level::Top } else { Level::Unary });
            }),
            Term::Fix(variable, body) => self.enclosed(level > Level::Top, |this| {
                let outer = this.names[variable].take();
                let sign: Sign = this.system.variables[variable].sign;
                _ = write!(this.out, "{} ", sign.keyword());
                this.variable(variable);
                this.out += ". ";
                this.term(body, Level::Top);
                this.names[variable] = outer;
            }),
        }
    }

    fn literal(&mut self, atom: &Atom, polarity: Polarity, level: Level) {
        let is_negated = polarity == Polarity::Negative;
        self.out += if is_negated { "!" } else { "" };
        match atom {
            Atom::Proposition(name, Presence::Required) => self.out += self.symbol(*name),
            Atom::Proposition(name, Presence::Optional) => self.out += &quoted(self.symbol(*name)),
            Atom::Exactly(names) => {
                let names: Vec<String> =
                    names.iter().map(|&it| name_text(self.symbol(it))).collect();
                _ = write!(self.out, "props({})", names.join(", "));
            }
            Atom::Waits(constraints) => {
                self.out += if constraints.is_empty() { "waits(true" } else { "waits(" };
                for (at, constraint) in constraints.iter().enumerate() {
                    self.out += if at == 0 { "" } else { " && " };
                    self.constraint(constraint);
                }
                self.out += ")";
            }
            Atom::Clock(constraint) => {
                self.enclosed(is_negated || level == Level::Unary, |this| {
                    this.constraint(constraint)
                });
            }
        }
    }

    fn constraint(&mut self, constraint: &ClockConstraint) {
        self.out += self.symbol(constraint.clock);
        if let Some(minus) = constraint.minus {
            _ = write!(self.out, " - {}", self.symbol(minus));
        }
        _ = write!(self.out, " {} {}", constraint.comparison.symbol(), constraint.bound);
    }

    /// A path's steps are all weak or all strong.
    fn is_weak(&self, mut path: PathId) -> bool {
        loop {
            path = match self.system.terms.paths[path] {
                Path::Weak(_) => return true,
                Path::Step(..) | Path::Delay => return false,
                Path::Sequence(_, last)
                | Path::Choice(_, last)
                | Path::Star(last)
                | Path::Plus(last) => last,
            };
        }
    }

    fn path(&mut self, id: PathId, level: Level) {
        let path = self.system.terms.paths[id];
        match path {
            Path::Delay => self.out += "delay",
            Path::Weak(names) | Path::Step(Direction::Forward, names) => self.names(names, level),
            Path::Step(direction, names) => {
                self.out += if direction == Direction::Backward { "~" } else { "@" };
                self.names(names, Level::Sum);
            }
            Path::Choice(first, second) => self.enclosed(level > Level::Sum, |this| {
                this.path(first, Level::Sum);
                this.out += " + ";
                this.path(second, Level::Sum);
            }),
            Path::Sequence(first, second) => self.enclosed(level > Level::Product, |this| {
                this.path(first, Level::Product);
                this.out += ".";
                this.path(second, Level::Product);
            }),
            Path::Star(inner) | Path::Plus(inner) => self.enclosed(false, |this| {
                let is_repeated =
                    matches!(this.system.terms.paths[inner], Path::Star(_) | Path::Plus(_));
                this.enclosed(is_repeated, |this| this.path(inner, Level::Unary));
                this.out += if matches!(path, Path::Star(_)) { "*" } else { "+" };
            }),
        }
    }

    fn names(&mut self, id: NameSetId, level: Level) {
        let set = &self.system.terms.name_sets[id];
        let is_complement = set.cover == Cover::Except;
        if set.names.is_empty() {
            self.out += if is_complement { "true" } else { "false" };
            return;
        }
        let mut names: Vec<&str> = set.names.iter().map(|&name| self.symbol(name)).collect();
        names.sort_unstable();
        let texts: Vec<String> = names.into_iter().map(label_text).collect();
        self.enclosed(is_complement && level == Level::Unary, |this| {
            this.out += if is_complement { "!" } else { "" };
            let is_compound = texts.len() > 1 || is_complement && texts[0].contains('|');
            this.enclosed(is_compound && (is_complement || level > Level::Top), |this| {
                this.out += &texts.join(" || ");
            });
        });
    }
}
