//! The methods. Each is a type for its parameters, and the comment on that type is its documentation.

mod assets;
mod builds;
mod compare;
mod explain;
mod preview;

use packer_core::{Error, Options};
use schemars::JsonSchema;
use schemars::generate::SchemaSettings;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::value::RawValue;
use serde_json::{Value, json};

use crate::Bridge;
use crate::events::Event;
use crate::rpc::Failure;

trait Method: DeserializeOwned + JsonSchema {
    type Answer: Serialize + JsonSchema;

    fn answer(self, bridge: &Bridge, options: Options) -> Result<Self::Answer, Error>;
}

/// The one list of methods, from which both the dispatch and the schema follow.
macro_rules! methods {
    ($($name:ident: $method:ty,)*) => {
        pub fn call(bridge: &Bridge, method: &str, params: Value, options: Options) -> Result<Box<RawValue>, Failure> {
            match method {
                $(stringify!($name) => run::<$method>(bridge, params, options),)*
                _ => Err(Failure::unknown_method(method, &[$(stringify!($name)),*])),
            }
        }

        /// The `params` of each method.
        #[derive(JsonSchema)]
        #[expect(dead_code, reason = "only its schema is used")]
        struct Params {
            $($name: $method,)*
        }

        /// The `result` of each method.
        #[derive(JsonSchema)]
        #[expect(dead_code, reason = "only its schema is used")]
        struct Results {
            $($name: <$method as Method>::Answer,)*
        }
    };
}

methods! {
    project: assets::GetProject,
    status: builds::GetStatus,
    build: builds::Build,
    cancel: builds::Cancel,
    plan: builds::Plan,
    history: builds::GetHistory,
    report: builds::GetReport,
    explain: explain::Explain,
    diff: explain::Compare,
    diff_record: explain::CompareRecord,
    pictures: compare::ListPictures,
    picture: compare::ComparePicture,
    why: explain::AskWhy,
    stats: builds::GetStats,
    size: compare::GetSize,
    timeline: compare::GetTimeline,
    assets: assets::ListAssets,
    settings: assets::GetSettings,
    source: preview::GetSource,
    preview: preview::GetPreview,
    pack: assets::ListPack,
}

fn run<M: Method>(bridge: &Bridge, params: Value, options: Options) -> Result<Box<RawValue>, Failure> {
    let answer = serde_json::from_value::<M>(params).map_err(Failure::bad_params)?.answer(bridge, options)?;
    serde_json::value::to_raw_value(&answer).map_err(Failure::internal)
}

/// The JSON Schema of every method's parameters and result, of events and of errors.
pub fn schema() -> Value {
    let mut read = SchemaSettings::draft2020_12().for_deserialize().into_generator();
    let mut written = SchemaSettings::draft2020_12().for_serialize().into_generator();
    let properties = json!({
        "params": read.subschema_for::<Params>(),
        "results": written.subschema_for::<Results>(),
        "event": written.subschema_for::<Event>(),
        "error": written.subschema_for::<Failure>(),
    });
    let mut definitions = read.take_definitions(true);
    for (name, definition) in written.take_definitions(true) {
        assert!(definitions.insert(name, definition).is_none(), "a type is either read or written");
    }
    json!({
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "Bridge",
        "description": "The API of `whypack bridge` and `whypack studio`. It is generated from the Rust types.",
        "type": "object",
        "properties": properties,
        "$defs": definitions,
    })
}

#[test]
fn the_schema_in_specs_is_current() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../specs/bridge.schema.json");
    let text = format!("{:#}\n", schema());
    if std::env::var_os("UPDATE_SCHEMAS").is_some() {
        std::fs::write(path, &text).unwrap();
    }
    let help = "a type changed: run `UPDATE_SCHEMAS=1 cargo test --workspace schema`";
    assert!(std::fs::read_to_string(path).unwrap() == text, "{help}");
}
