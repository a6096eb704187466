//! What a build with no cache makes of a state, in a folder of its own. Each state is built once.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use packer_reader::Pack;

use super::game::{Block, blocks_text};
use super::state::State;
use crate::support::Project;

/// A pack of every block whose outputs have facts besides their bytes, to read those facts from.
const PROBE: &str = r#""probe": (inputs: ["@units", "@cards", "@icons", "@sounds", "@data"], step: Pack(codec: None))"#;

pub struct Made {
    pub block: &'static Block,
    pub hash: blake3::Hash,
    /// What a pack would say of it. This can change while the bytes do not, as `premultiplied` of an opaque image.
    pub meta: String,
}

/// Every output by its id, published or not.
pub type Outputs = BTreeMap<String, Made>;

#[derive(Default)]
pub struct CleanBuilds(RefCell<BTreeMap<State, Option<Rc<Outputs>>>>);

impl CleanBuilds {
    /// None if the state cannot be built, as a mix of two good ones may not.
    pub fn of(&self, state: &State) -> Option<Rc<Outputs>> {
        let mut state = state.clone();
        state.settings.retain(|key, _| !["publish", "cache", "keep_states"].contains(&key.name));
        self.0.borrow_mut().entry(state).or_insert_with_key(|state| build(state).map(Rc::new)).clone()
    }

    /// The outputs of a state that the project has really been in.
    pub fn of_real(&self, state: &State) -> Rc<Outputs> {
        self.of(state).expect("a state that the project was in builds with no cache")
    }
}

fn build(state: &State) -> Option<Outputs> {
    let twin = Project::new(&(blocks_text(&state.settings) + PROBE));
    for (path, bytes) in &state.sources {
        twin.write(&format!("assets/{path}"), bytes);
    }
    let report = twin.run(&["build", "--json", "--no-cache", "--jobs", "1"]).report();
    if report["ok"] != true {
        return None;
    }
    let probe = Pack::open(twin.path("dist/probe.wpak")).unwrap();
    let mut outputs = Outputs::new();
    for (id, bytes) in twin.outputs().into_iter().filter(|(id, _)| id != "probe.wpak") {
        let block = Block::named(report.output(&id)["block"].as_str().unwrap());
        let meta = probe.asset(&id).map(|asset| format!("{:?}", asset.meta)).unwrap_or_default();
        outputs.insert(id, Made { block, hash: blake3::hash(&bytes), meta });
    }
    Some(outputs)
}
