//! `Copy`: each input as it is.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::step::{Action, Context, Group, Job, Listing, Step, Stop, Task};
use crate::trace::Carries;
use crate::{Diagnostic, media};

/// Gives each input as it is, under its own name.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Copy {}

impl Step for Copy {
    const NAME: &'static str = "Copy";
    const VERSION: u32 = 1;

    fn schema() -> Option<serde_json::Value> {
        super::schema_of::<Self>()
    }

    fn cost(&self, _: &str, _: u64) -> u64 {
        0
    }

    fn list(&self, group: &Group) -> Listing {
        Listing::Exactly(vec![group.name.to_owned()])
    }

    fn run(&self, cx: &mut Context) -> Result<(), Stop> {
        let input = &cx.group().inputs[0];
        let copied = cx.run(Task::new(Self {}).input(input).carrying(Carries::Copy));
        cx.output(input.name(), &copied, |()| input.about());
        Ok(())
    }
}

impl Action for Copy {
    const NAME: &'static str = "copy";
    type Facts = ();

    fn run(&self, job: &mut Job) -> Result<(), Diagnostic> {
        refuse_lfs_pointer(job, 0)?;
        job.emit_input(0);
        Ok(())
    }
}

/// Nothing decodes an input that is passed on as it is, so a pointer would reach the game unnoticed.
pub fn refuse_lfs_pointer(job: &mut Job, input: usize) -> Result<(), Diagnostic> {
    if (100..1024).contains(&job.input_content(input).size) {
        media::refuse_placeholder(&job.input(input)?)?;
    }
    Ok(())
}
