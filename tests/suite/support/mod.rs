//! What the tests share.

pub mod formula;
pub mod process;
pub mod shell;

use mufix::{CheckOptions, Engine, Model, Property, Result, Workbench};
use proptest::test_runner::{Config, RngSeed};

pub const ENGINES: [Engine; 3] = [Engine::Auto, Engine::Local, Engine::Global];

/// The same `count` cases on every run, unless `MUFIX_SEED` picks others.
pub fn cases(count: u32) -> Config {
    let seed = std::env::var("MUFIX_SEED").map_or(1, |seed| seed.parse().unwrap());
    Config {
        cases: count,
        rng_seed: RngSeed::Fixed(seed),
        failure_persistence: None,
        ..Config::default()
    }
}

/// A model in any format that its content tells.
pub fn model(text: &str) -> Model {
    Workbench::new().parse_model("model", text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

pub fn property(text: &str) -> Property {
    Workbench::new().parse_property("f.mcf", text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

pub fn check_with(model: &Model, property: &Property, engine: Engine) -> Result<bool> {
    let mut options = CheckOptions::default();
    options.engine = engine;
    Ok(Workbench::new().check(model, property, &options)?.holds)
}

/// The verdict, on which all engines must agree.
pub fn holds(model_text: &str, property_text: &str) -> bool {
    let (model, property) = (model(model_text), property(property_text));
    let verdicts = ENGINES.map(|engine| {
        check_with(&model, &property, engine)
            .unwrap_or_else(|error| panic!("{error}\n{property_text}"))
    });
    assert_eq!(verdicts, [verdicts[0]; 3], "the engines disagree on {property_text}\n{model_text}");
    verdicts[0]
}

/// The states of `process` that satisfy a property.
pub fn states(process: &process::Process, property_text: &str) -> process::States {
    let mut options = CheckOptions::default();
    options.states = true;
    let checked = Workbench::new()
        .check(&model(&process.text()), &property(property_text), &options)
        .unwrap();
    checked.holds_in.unwrap().iter().map(|name| process::Process::number(name)).collect()
}

pub fn aut_text(model: &Model) -> String {
    let mut bytes = Vec::new();
    Workbench::new().write_model(model, mufix::ModelFormat::Aut, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}
