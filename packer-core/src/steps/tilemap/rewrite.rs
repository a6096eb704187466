//! The step's action.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::document::Document;
use super::embed::Embedder;
use super::pictures::{Paths, Picture};
use super::{Engine, Role, ldtk, tiled};
use crate::Diagnostic;
use crate::step::{Action, Job};
use crate::steps::text;

#[derive(Serialize)]
pub struct Rewrite<'a> {
    pub engine: Option<Engine>,
    pub id: String,
    pub strips_tags: bool,
    /// The name of each input. The first is the one to rewrite.
    pub files: Vec<&'a str>,
    /// By their sources' folded names.
    pub pictures: BTreeMap<String, Picture>,
}

/// What a rewritten file is.
#[derive(Serialize, Deserialize)]
pub struct Form {
    pub editor: String,
    pub syntax: String,
    pub is_map: bool,
}

impl Action for Rewrite<'_> {
    const NAME: &'static str = "map";
    type Facts = Form;

    /// A tile takes two bytes as text, and as a value many times that.
    fn memory(&self, input: &[u8]) -> u64 {
        input.len() as u64 * 40
    }

    fn run(&self, job: &mut Job) -> Result<Form, Diagnostic> {
        let own =
            job.decoded(|bytes| Document::read("", bytes).map(|it| it.text).map_err(|it| it.with_path(self.files[0])))?;
        let mut documents = vec![Document { name: self.files[0], text: String::clone(&own) }];
        for (index, name) in self.files.iter().enumerate().skip(1) {
            documents.push(Document::read(name, &job.input(index)?)?);
        }
        let mut warnings = Vec::new();
        let (text, form) = self.rewrite(&documents, &mut warnings)?;
        warnings.into_iter().for_each(|warning| job.warn(warning));
        job.emit(text.as_bytes());
        Ok(form)
    }
}

impl Rewrite<'_> {
    fn rewrite(&self, documents: &[Document], warnings: &mut Vec<Diagnostic>) -> Result<(String, Form), Diagnostic> {
        let own = &documents[0];
        let form = |editor: &str, syntax: &str, is_map| Form { editor: editor.into(), syntax: syntax.into(), is_map };
        let mut paths = Paths {
            pictures: &self.pictures,
            from: own.name,
            to: &self.id,
            engine: self.engine,
            strips_tags: self.strips_tags,
            warnings,
        };
        if own.is_xml() && self.engine.is_none() {
            let tree = own.xml()?;
            let text = tiled::rewrite_xml(&tree, &mut paths)?;
            return Ok((text, form("tiled", "xml", tree.root_element().has_tag_name("map"))));
        }
        let mut json = own.json()?;
        if Role::of(own.name) == Some(Role::LdtkLevel) {
            // A level's paths start from its project, which is beside its folder.
            let project = &documents[1];
            let folder = self.id.rsplit_once('/').map_or("", |(folder, _)| folder);
            ldtk::rewrite_level(&mut json, project.json()?, &mut Paths { from: project.name, to: folder, ..paths })?;
            return Ok((text::json(&json), form("ldtk", "json", true)));
        }
        if json["defs"].is_object() {
            ldtk::rewrite_project(&mut json, &mut paths)?;
            return Ok((text::json(&json), form("ldtk", "json", true)));
        }
        let is_map = json["layers"].is_array() && json["tilesets"].is_array();
        if !is_map && !is_tiled_part(&json) {
            return Err(own.foreign());
        }
        tiled::rewrite_json(&mut json, &mut paths)?;
        if is_map && self.engine == Some(Engine::Phaser) {
            Embedder::new(documents, paths).embed(&mut json)?;
        }
        Ok((text::json(&json), form("tiled", "json", is_map)))
    }
}

fn is_tiled_part(json: &Value) -> bool {
    json["tilewidth"].is_number() || json["object"].is_object()
}
