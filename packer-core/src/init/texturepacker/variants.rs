//! Scaling variants, as `scales` and a `source_scale`.
//!
//! TexturePacker counts from the size of the art, and whypack from scale 1, which is the output with no mark in its
//! name. Where variants are named as whypack would name them (`@2x` and nothing), scale 1 is chosen so that the ids
//! match. That is not done for a sheet whose stated scale decides how large a game draws, which must stay as it was.

use super::block::{Losses, rounded};
use super::document::{Result, Value};
use super::exporter::Exporter;
use crate::steps::picture::SOURCE_SCALES;

#[derive(Clone)]
pub struct Variant {
    /// In whypack's terms.
    pub scale: f64,
    /// What stands for `{v}` in a path.
    pub name: String,
}

#[derive(Clone)]
pub struct Variants {
    pub all: Vec<Variant>,
    pub source_scale: f64,
}

impl Variants {
    pub fn read(top: Value, exporter: Exporter, losses: &mut Losses) -> Result<Self> {
        let overall = top.get("globalSpriteSettings").get("scale");
        let mut all = Vec::<Variant>::new();
        for variant in top.get("autoSDSettings").items() {
            let name = variant.get("extension").text().to_owned();
            let scale = rounded(variant.get("scale").scale()? * overall.scale()?);
            if !(0.001..=64.0).contains(&scale) {
                return Err(variant.get("scale").refuse("must come to a scale from 0.001 to 64"));
            }
            if !variant.get("spriteFilter").text().is_empty() {
                losses.no_equal("spriteFilter", "every scale has every sprite");
            }
            if variant.get("maxTextureSize").get("width").whole(-1, -1..=i32::MAX.into())? > 0 {
                losses.add("maxTextureSize", "of a variant has no equal here: all scales have one `max_size`");
            }
            if all.iter().any(|other| other.scale == scale) {
                losses.add("autoSDSettings", format_args!("has the scale {scale} twice, and `{name}` is left out"));
            } else {
                all.push(Variant { scale, name });
            }
        }
        if all.is_empty() {
            let scale = overall.scale()?;
            if !(0.001..=64.0).contains(&scale) {
                return Err(overall.refuse("must be from 0.001 to 64"));
            }
            all.push(Variant { scale, name: String::new() });
        }
        let as_written = Self { all, source_scale: 1.0 };
        Ok(if exporter.heeds_scale() { as_written } else { as_written.by_names().unwrap_or(as_written) })
    }

    /// The same sizes, with each variant's scale taken from its name, if the names agree with the sizes.
    fn by_names(&self) -> Option<Self> {
        let named = |variant: &Variant| -> Option<f64> {
            if variant.name.is_empty() {
                return Some(1.0);
            }
            variant.name.strip_prefix('@')?.strip_suffix('x')?.parse().ok().filter(|it| (0.001..=64.0).contains(it))
        };
        let source_scale = rounded(named(&self.all[0])? / self.all[0].scale);
        let renamed = |variant: &Variant| {
            let scale = named(variant).filter(|scale| rounded(scale / variant.scale) == source_scale)?;
            Some(Variant { scale, name: variant.name.clone() })
        };
        let all = self.all.iter().map(renamed).collect::<Option<_>>()?;
        SOURCE_SCALES.contains(&source_scale).then_some(Self { all, source_scale })
    }
}
