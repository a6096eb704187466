//! `Data`: each JSON or RON input, checked and minified.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::notes::Notes;
use super::placed;
use crate::media::data::{self, Syntax};
use crate::media::versions;
use crate::step::{About, Action, Context, Group, Job, Listing, Step, Stop, Task};
use crate::{Diagnostic, names};

/// Checks JSON or RON, and takes out its white space and comments.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Data {
    /// The language. Unset, the extension tells.
    syntax: Option<Syntax>,
}

impl Data {
    fn syntax_of(&self, name: &str) -> Option<Syntax> {
        self.syntax.or_else(|| Syntax::of(names::split_extension(name).1))
    }

    fn id(&self, name: &str) -> String {
        let (stem, extension) = names::split_extension(name);
        let is_converted = self.syntax_of(name) == Some(Syntax::Json5) && extension.eq_ignore_ascii_case("json5");
        if is_converted { format!("{stem}.json") } else { name.to_owned() }
    }
}

impl Step for Data {
    const NAME: &'static str = "Data";
    const VERSION: u32 = 1;

    fn schema() -> Option<serde_json::Value> {
        super::schema_of::<Self>()
    }

    fn codecs(&self) -> Vec<&'static str> {
        Minify { syntax: self.syntax.unwrap_or(Syntax::Json5) }.codecs()
    }

    fn cost(&self, _: &str, _: u64) -> u64 {
        0
    }

    fn list(&self, group: &Group) -> Listing {
        Listing::Exactly(vec![self.id(group.name)])
    }

    fn run(&self, cx: &mut Context) -> Result<(), Stop> {
        let input = &cx.group().inputs[0];
        let Some(syntax) = self.syntax_of(input.name()) else {
            let error = Diagnostic::error("unknown_syntax", "its extension does not say whether it is JSON or RON");
            return Err(cx.fail(error.with_help("set `syntax` to Json or Ron, or leave it out with a `!` input")));
        };
        let minified = cx.run(Task::new(Minify { syntax }).input(input));
        let id = self.id(input.name());
        cx.output(&id, &minified, |()| {
            let about = About::new("data").with_meta("format", syntax.name());
            if id == input.name() { about } else { Notes::of_asset(input.name(), None).on(about) }
        });
        Ok(())
    }
}

#[derive(Serialize)]
struct Minify {
    syntax: Syntax,
}

impl Action for Minify {
    const NAME: &'static str = "data";
    type Facts = ();

    fn codecs(&self) -> Vec<&'static str> {
        if self.syntax == Syntax::Json5 { vec![versions::JSON5] } else { Vec::new() }
    }

    fn memory(&self, input: &[u8]) -> u64 {
        input.len() as u64 * 3
    }

    fn run(&self, job: &mut Job) -> Result<(), Diagnostic> {
        let minified = job.decoded(|bytes| data::minify(bytes, self.syntax).map_err(|error| placed(error, bytes)))?;
        job.emit(&minified);
        Ok(())
    }
}
