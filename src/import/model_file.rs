//! Reads the file that `learn` writes. A person may have edited it, so every figure is checked.

use std::path::Path;

use anyhow::Result;

use super::Input;
use crate::learning::{Effect, Model};
use crate::model::text::{printable, quoted};

/// The most terms that are learnt, for every target, come to a small part of this.
const LARGEST_MB: u64 = 4;

pub(crate) fn read_model(path: &Path) -> Result<Model> {
    model_in(Input::open_up_to(path, LARGEST_MB)?)
}

pub(super) fn model_in(mut input: Input) -> Result<Model> {
    let text = input.text()?;
    let top: toml::Table = text
        .parse()
        .map_err(|why| input.error(in_words(&why, &text)))?;
    match top.get("model_format").and_then(toml::Value::as_integer) {
        None => return Err(input.error("it is no model: poolwise learn writes one with --output")),
        Some(format) if format != i64::from(Model::FORMAT) => {
            return Err(input.error(format!(
                "it is a model of format {format}, which needs a later poolwise"
            )));
        }
        Some(_) => {}
    }
    let model: Model = toml::from_str(&text).map_err(|why| input.error(in_words(&why, &text)))?;
    check(&model).map_err(|why| input.error(why))?;
    Ok(model)
}

fn in_words(error: &toml::de::Error, text: &str) -> String {
    let start = error.span().map_or(0, |span| span.start);
    let line = 1 + text
        .bytes()
        .take(start)
        .filter(|&byte| byte == b'\n')
        .count();
    format!("line {line}: {}", printable(error.message()))
}

fn check(model: &Model) -> Result<(), String> {
    if model
        .neighbour_likeness
        .is_some_and(|likeness| !(0.0..=1.0).contains(&likeness))
    {
        return Err("neighbour_likeness must be from 0 to 1".into());
    }
    for target in &model.targets {
        if !(0.0..=1.0).contains(&target.rate)
            || !target
                .typical
                .values()
                .chain([&target.intercept])
                .all(|term| term.is_finite())
        {
            return Err(
                "each rate must be from 0 to 1, and each intercept and typical figure a number"
                    .into(),
            );
        }
        for (name, effect) in &target.columns {
            let is_sound = match effect {
                Effect::Slope(slope) => slope.is_finite(),
                Effect::ByValue(effects) => effects.values().all(|effect| effect.is_finite()),
            };
            if !is_sound {
                return Err(format!("a figure of {} is not a number", quoted(name)));
            }
        }
    }
    Ok(())
}
