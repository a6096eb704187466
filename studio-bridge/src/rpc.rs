//! JSON-RPC 2.0, which both transports speak.

use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

use packer_core::{Diagnostic, Error, Options};
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::value::RawValue;
use serde_json::{Map, Value};

use crate::{Bridge, api};

/// The largest request.
pub const MOST_BYTES: usize = 256 << 10;
const MOST_IN_BATCH: usize = 64;

/// The `error` of a response.
#[derive(Serialize, JsonSchema)]
pub struct Failure {
    /// 1 when an asset or the machine is at fault, 2 for the request or the project file, or one of JSON-RPC's own.
    code: i32,
    message: String,
    data: Details,
}

#[derive(Serialize, JsonSchema)]
struct Details {
    diagnostics: Vec<Diagnostic>,
}

impl Failure {
    fn new(code: i32, diagnostic: Diagnostic) -> Self {
        Self { code, ..Error::from(diagnostic).into() }
    }

    pub fn bad_request(cause: impl Display) -> Self {
        Self::new(-32600, Diagnostic::error("bad_request", cause))
    }

    pub fn unknown_method(method: &str, known: &[&str]) -> Self {
        let error = Diagnostic::error("unknown_method", format!("there is no method named `{method}`"));
        Self::new(-32601, error.with_help(format!("the methods are `{}`", known.join("`, `"))))
    }

    pub fn bad_params(cause: impl Display) -> Self {
        Self::new(-32602, Diagnostic::error("bad_params", cause))
    }

    pub fn internal(cause: impl Display) -> Self {
        Self::new(-32603, Diagnostic::error("internal", cause))
    }

    /// The response to a request whose id is not known.
    pub fn response(self) -> String {
        json(&Response::new(Value::Null, Err(self)))
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let code = if error.usage { 2 } else { 1 };
        let message = error.to_string();
        Self { code, message, data: Details { diagnostics: error.diagnostics } }
    }
}

#[derive(Serialize)]
struct Response {
    jsonrpc: &'static str,
    id: Value,
    #[serde(skip_serializing_if = "Option::is_none")]
    result: Option<Box<RawValue>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<Failure>,
}

impl Response {
    fn new(id: Value, outcome: Result<Box<RawValue>, Failure>) -> Self {
        let (result, error) = outcome.map_or_else(|error| (None, Some(error)), |result| (Some(result), None));
        Self { jsonrpc: "2.0", id, result, error }
    }
}

pub fn json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("the bridge's own types have only text keys")
}

/// Answers a request or a batch of them, on one line. A notification has no answer.
pub fn answer(bridge: &Bridge, text: &[u8], options: &Options) -> Option<String> {
    match serde_json::from_slice(text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text)) {
        Err(cause) => {
            let error = Diagnostic::error("bad_json", format!("the request is not JSON in UTF-8: {cause}"));
            Some(Failure::new(-32700, error.with_help("send each request whole, on one line")).response())
        }
        Ok(Value::Array(batch)) if (1..=MOST_IN_BATCH).contains(&batch.len()) => {
            let responses: Vec<_> = batch.into_iter().filter_map(|request| one(bridge, request, options)).collect();
            (!responses.is_empty()).then(|| json(&responses))
        }
        Ok(Value::Array(_)) => {
            Some(Failure::bad_request(format!("a batch has 1 to {MOST_IN_BATCH} requests")).response())
        }
        Ok(request) => one(bridge, request, options).map(|response| json(&response)),
    }
}

fn one(bridge: &Bridge, request: Value, options: &Options) -> Option<Response> {
    let id = request.get("id").cloned();
    let refuse = |id, cause| Some(Response::new(id, Err(Failure::bad_request(cause))));
    if id.as_ref().is_some_and(|id| !(id.is_string() || id.is_number() || id.is_null())) {
        return refuse(Value::Null, "`id` must be a string or a number");
    }
    let Some(method) = request["method"].as_str().filter(|_| request["jsonrpc"] == "2.0") else {
        return refuse(id.unwrap_or_default(), r#"a request is an object with "jsonrpc": "2.0" and a "method""#);
    };
    let call = |params| {
        catch_unwind(AssertUnwindSafe(|| api::call(bridge, method, Value::Object(params), options.clone())))
            .unwrap_or_else(|_| Err(Failure::internal("whypack panicked, which is a bug: see its standard error")))
    };
    let outcome = match &request["params"] {
        Value::Object(params) => call(params.clone()),
        Value::Null => call(Map::new()),
        Value::Array(none) if none.is_empty() => call(Map::new()),
        _ => Err(Failure::bad_params("`params` must be an object: parameters go by name")),
    };
    Some(Response::new(id?, outcome))
}
