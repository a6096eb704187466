//! Small steps on text.

use std::collections::BTreeMap;
use std::sync::Mutex;

use packer_core::Diagnostic;
use packer_core::step::{About, Action, Context, Group, Grouping, Job, Listing, Step, Stop, Task};
use serde::{Deserialize, Serialize};

/// Gives each input in capitals, under its own name and `suffix`. Text that holds `!` fails, and `?` panics.
#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Shout {
    suffix: String,
}

impl Step for Shout {
    const NAME: &'static str = "Shout";
    const VERSION: u32 = 1;

    fn list(&self, group: &Group) -> Listing {
        Listing::Exactly(vec![format!("{}{}", group.name, self.suffix)])
    }

    fn run(&self, cx: &mut Context) -> Result<(), Stop> {
        let input = &cx.group().inputs[0];
        let done = cx.run(Task::new(Capitals { suffix: &self.suffix }).input(input));
        cx.output(&format!("{}{}", input.name(), self.suffix), &done, |()| About::new("file"));
        Ok(())
    }
}

/// `Shout`, as a later release has it.
#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct NewShout {
    suffix: String,
}

impl Step for NewShout {
    const NAME: &'static str = "Shout";
    const VERSION: u32 = 2;

    fn run(&self, cx: &mut Context) -> Result<(), Stop> {
        Shout { suffix: self.suffix.clone() }.run(cx)
    }
}

#[derive(Serialize)]
struct Capitals<'a> {
    suffix: &'a str,
}

impl Action for Capitals<'_> {
    const NAME: &'static str = "capitals";
    type Facts = ();

    fn run(&self, job: &mut Job) -> Result<(), Diagnostic> {
        let bytes = job.input(0)?;
        assert!(!bytes.contains(&b'?'), "a question");
        if bytes.contains(&b'!') {
            return Err(Diagnostic::error("too_loud", "it is loud already"));
        }
        job.emit(&[&bytes.to_ascii_uppercase(), self.suffix.as_bytes()].concat());
        Ok(())
    }
}

/// Gives a file for each word of its inputs, so it cannot list them.
#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Words {
    whole: bool,
    uncacheable: bool,
}

impl Step for Words {
    const NAME: &'static str = "Words";
    const VERSION: u32 = 1;

    fn cacheable(&self) -> bool {
        !self.uncacheable
    }

    fn grouping(&self) -> Grouping {
        if self.whole { Grouping::Whole } else { Grouping::EachInput }
    }

    fn run(&self, cx: &mut Context) -> Result<(), Stop> {
        let done = cx.run(Task::new(Split {}).inputs(cx.group().inputs));
        for (part, word) in done.as_ref()?.facts.iter().enumerate() {
            cx.output_part(&format!("{word}.word"), &done, part, |_| About::new("file"));
        }
        Ok(())
    }
}

#[derive(Serialize)]
struct Split {}

impl Action for Split {
    const NAME: &'static str = "split";
    type Facts = Vec<String>;

    fn run(&self, job: &mut Job) -> Result<Vec<String>, Diagnostic> {
        let mut words = Vec::new();
        for index in 0..job.input_count() {
            words.extend(String::from_utf8_lossy(&job.input(index)?).split_whitespace().map(str::to_owned));
        }
        words.iter().for_each(|word| job.emit(word.as_bytes()));
        Ok(words)
    }
}

/// Makes no output.
#[derive(Default, Serialize, Deserialize)]
pub struct Nothing {}

impl Step for Nothing {
    const NAME: &'static str = "Nothing";
    const VERSION: u32 = 1;

    fn run(&self, _: &mut Context) -> Result<(), Stop> {
        Ok(())
    }
}

type Hook = Box<dyn FnMut() -> String + Send>;

static HOOKS: Mutex<BTreeMap<String, Hook>> = Mutex::new(BTreeMap::new());

/// Gives the step `Hooked(hook: name)` something to do. Tests run side by side, so each needs a name of its own.
pub fn hook(name: &str, work: impl FnMut() -> String + Send + 'static) {
    HOOKS.lock().unwrap().insert(name.to_owned(), Box::new(work));
}

/// Calls a hook once its input has a fingerprint, then reads the input, and gives it followed by the hook's text.
#[derive(Default, Clone, Serialize, Deserialize)]
pub struct Hooked {
    hook: String,
}

impl Step for Hooked {
    const NAME: &'static str = "Hooked";
    const VERSION: u32 = 1;

    fn run(&self, cx: &mut Context) -> Result<(), Stop> {
        let input = &cx.group().inputs[0];
        let done = cx.run(Task::new(self.clone()).input(input));
        cx.output(input.name(), &done, |()| About::new("file"));
        Ok(())
    }
}

impl Action for Hooked {
    const NAME: &'static str = "hook";
    type Facts = ();

    fn run(&self, job: &mut Job) -> Result<(), Diagnostic> {
        let mut work = HOOKS.lock().unwrap().remove(&self.hook).unwrap();
        let text = work();
        HOOKS.lock().unwrap().insert(self.hook.clone(), work);
        let bytes = job.input(0)?;
        job.emit(&[&bytes, text.as_bytes()].concat());
        Ok(())
    }
}
