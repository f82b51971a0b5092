//! What each rule is called, and why it is allowed. `{X}` stands for the step's variable.

use crate::gauss::Rule;
use crate::logic::Sign;

#[derive(Clone, Copy)]
pub(super) struct Wording {
    pub(super) heading: &'static str,
    pub(super) reason: &'static str,
}

pub(super) const RESULT: Wording = Wording {
    heading: "The closed formula",
    reason: "No variable is free, and each binder has a name of its own. On every model, the \
             formula holds exactly where {X} did.",
};

pub(super) fn modal(rule: Rule, sign: Sign) -> Wording {
    let (heading, reason) = match (rule, sign) {
        (Rule::Start, _) => (
            "The system",
            "The question is where {X} holds. The equations are eliminated from the last to the \
             first.",
        ),
        (Rule::Close, Sign::Least) => (
            "Close {X}",
            "{X} is the least solution of its equation, and a binder says just that. The \
             right-hand side no longer depends on {X}.",
        ),
        (Rule::Close, Sign::Greatest) => (
            "Close {X}",
            "{X} is the greatest solution of its equation, and a binder says just that. The \
             right-hand side no longer depends on {X}.",
        ),
        (Rule::Unbind, _) => (
            "Simplify: {X} needs no binder",
            "{X} does not occur under its binder, and the only fixpoint of a constant is that \
             constant.",
        ),
        (Rule::UnbindAll, _) => (
            "Simplify: unused binders",
            "A binder whose variable does not occur under it says nothing, and is left out.",
        ),
        (Rule::Substitute, _) => (
            "Substitute {X}",
            "{X} equals its right-hand side, which may therefore take its place in the other \
             equations.",
        ),
        (Rule::Fold, _) => (
            "Simplify: fold",
            "Substituting {X} put a variable's definition under that variable's own binder. \
             Fixpoints of one sign may be nested in any order, so the variable itself will do.",
        ),
        (Rule::Drop, _) => (
            "Drop {X}",
            "Nothing mentions {X} any more, so its equation has no bearing on the others.",
        ),
        (Rule::Assume | Rule::Simplify | Rule::Evaluate, _) => return boolean(rule, sign),
    };
    Wording { heading, reason }
}

pub(super) fn boolean(rule: Rule, sign: Sign) -> Wording {
    let (heading, reason) = match (rule, sign) {
        (Rule::Start, _) => (
            "The system",
            "The question is the value of {X}. A backward pass leaves each equation with earlier \
             variables only; a forward pass then finds the values.",
        ),
        (Rule::Assume, Sign::Least) => (
            "Backward: close {X}",
            "With only two values, one round from false reaches the least fixpoint. So false \
             takes the place of {X} in its own equation.",
        ),
        (Rule::Assume, Sign::Greatest) => (
            "Backward: close {X}",
            "With only two values, one round from true reaches the greatest fixpoint. So true \
             takes the place of {X} in its own equation.",
        ),
        (Rule::Substitute, _) => (
            "Backward: substitute {X}",
            "{X} equals its right-hand side, which may therefore take its place in the earlier \
             equations.",
        ),
        (Rule::Simplify, _) => (
            "Backward: simplify",
            "A constant decides a conjunction or disjunction, or else falls out of it, as does a \
             repeated operand.",
        ),
        (Rule::Evaluate, _) => (
            "Forward: evaluate {X}",
            "The equation of {X} mentions no variable whose value is not known by now.",
        ),
        _ => return modal(rule, sign),
    };
    Wording { heading, reason }
}

/// `text` with `name` for the variable. The words themselves need no escaping in any format.
pub(super) fn about(text: &str, name: &str) -> String {
    text.replace("{X}", name)
}
