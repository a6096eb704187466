//! Works out a config's value without running it.
//!
//! It knows imports, constants, literals, spreads, members, and calls of AssetPack's pipes. None of those can change a
//! value once it is made, so what it gives is what Node.js would. At anything else it stops, and never guesses.

use std::collections::HashMap;

use serde_json::Value;

use super::tokens::{self, Placed, Token};
use super::{Obstacle, factories};
use crate::init::assetpack::options::Fields;

/// The deepest brackets.
const NESTING: usize = 32;

/// The most that uses of constants may copy in all, in bytes of JSON. Each can double the one before.
const MOST_COPIED: usize = 1 << 20;

/// What a name stands for.
#[derive(Clone)]
enum Meaning {
    Value(Value),
    /// One of AssetPack's modules.
    Module,
    /// What one of them exports under this name.
    Export(String),
    /// Something from another module.
    Foreign,
}

struct Reader<'a> {
    tokens: &'a [Placed<'a>],
    at: usize,
    depth: usize,
    copied: usize,
    names: HashMap<&'a str, Meaning>,
    exported: Value,
}

type Outcome<T> = Result<T, Obstacle>;

pub fn read(source: &str) -> Outcome<Value> {
    let tokens = tokens::split(source)?;
    let mut reader =
        Reader { tokens: &tokens, at: 0, depth: 0, copied: 0, names: HashMap::new(), exported: Value::Null };
    while reader.peek().is_some() {
        reader.statement()?;
    }
    Ok(reader.exported)
}

fn module_named(name: &str) -> Meaning {
    if name == "@assetpack/core" || name.starts_with("@assetpack/core/") { Meaning::Module } else { Meaning::Foreign }
}

impl Meaning {
    fn member(&self, name: &str) -> Self {
        match self {
            Self::Module => Self::Export(name.to_owned()),
            Self::Value(Value::Object(fields)) => Self::Value(fields.get(name).cloned().unwrap_or_default()),
            _ => Self::Foreign,
        }
    }
}

impl<'a> Reader<'a> {
    fn peek(&self) -> Option<&'a Token<'a>> {
        self.tokens.get(self.at).map(|placed| &placed.token)
    }

    fn eat(&mut self, token: &Token) -> bool {
        let is_next = self.peek() == Some(token);
        self.at += usize::from(is_next);
        is_next
    }

    fn eat_mark(&mut self, mark: char) -> bool {
        self.eat(&Token::Mark(mark))
    }

    fn eat_word(&mut self, word: &str) -> bool {
        self.eat(&Token::Word(word))
    }

    fn expect(&mut self, token: &Token) -> Outcome<()> {
        if self.eat(token) { Ok(()) } else { Err(self.obstacle_at(self.at)) }
    }

    fn obstacle_at(&self, at: usize) -> Obstacle {
        let Some(Placed { token, line }) = self.tokens.get(at) else {
            return Obstacle { line: self.tokens.last().map_or(1, |last| last.line), what: "an early end".to_owned() };
        };
        let what = match token {
            Token::Word(word) => format!("`{word}`"),
            Token::Text(text) => format!("{text:?}"),
            Token::Number(number) => format!("`{number}`"),
            Token::Spread => "`...`".to_owned(),
            Token::Mark(mark) => format!("`{mark}`"),
        };
        Obstacle { line: *line, what }
    }

    fn word(&mut self) -> Outcome<&'a str> {
        let Some(Token::Word(word)) = self.peek() else { return Err(self.obstacle_at(self.at)) };
        self.at += 1;
        Ok(word)
    }

    fn module(&mut self) -> Outcome<Meaning> {
        let Some(Token::Text(name)) = self.peek() else { return Err(self.obstacle_at(self.at)) };
        self.at += 1;
        Ok(module_named(name))
    }

    /// Calls `item` for each entry of a list, up to its closing mark.
    fn list(&mut self, close: char, mut item: impl FnMut(&mut Self) -> Outcome<()>) -> Outcome<()> {
        while !self.eat_mark(close) {
            item(self)?;
            if !self.eat_mark(',') {
                return self.expect(&Token::Mark(close));
            }
        }
        Ok(())
    }

    fn statement(&mut self) -> Outcome<()> {
        if self.eat_mark(';') || self.eat(&Token::Text("use strict".to_owned())) {
            return Ok(());
        }
        let start = self.at;
        match self.word()? {
            "import" => self.import()?,
            "const" | "let" | "var" => self.declaration()?,
            "export" if self.eat_word("default") => self.exported = self.value()?,
            "export" if self.eat_word("const") => self.declaration()?,
            "module" if self.eat_mark('.') && self.eat_word("exports") && self.eat_mark('=') => {
                self.exported = self.value()?;
            }
            _ => return Err(self.obstacle_at(start)),
        }
        // What follows an expression is part of it, unless it is a semicolon or a new statement's first word.
        match self.peek() {
            None | Some(Token::Mark(';') | Token::Word(_)) => Ok(()),
            Some(_) => Err(self.obstacle_at(self.at)),
        }
    }

    /// `a, b as c }` or `a, b: c }`: each member with the name that it gets.
    fn members(&mut self, separator: &Token) -> Outcome<Vec<(&'a str, &'a str)>> {
        let mut members = Vec::new();
        self.list('}', |reader| {
            let member = reader.word()?;
            members.push((member, if reader.eat(separator) { reader.word()? } else { member }));
            Ok(())
        })?;
        Ok(members)
    }

    fn import(&mut self) -> Outcome<()> {
        let mut members = Vec::new();
        let mut whole = None;
        loop {
            if self.eat_mark('{') {
                members.extend(self.members(&Token::Word("as"))?);
            } else if self.eat_mark('*') {
                self.expect(&Token::Word("as"))?;
                whole = Some(self.word()?);
            } else {
                members.push(("default", self.word()?));
            }
            if !self.eat_mark(',') {
                break;
            }
        }
        self.expect(&Token::Word("from"))?;
        let module = self.module()?;
        self.names.extend(members.into_iter().map(|(member, name)| (name, module.member(member))));
        self.names.extend(whole.map(|name| (name, module)));
        Ok(())
    }

    fn declaration(&mut self) -> Outcome<()> {
        loop {
            if self.eat_mark('{') {
                let members = self.members(&Token::Mark(':'))?;
                self.expect(&Token::Mark('='))?;
                let whole = self.expression()?;
                self.names.extend(members.into_iter().map(|(member, name)| (name, whole.member(member))));
            } else {
                let name = self.word()?;
                self.expect(&Token::Mark('='))?;
                let meaning = self.expression()?;
                self.names.insert(name, meaning);
            }
            if !self.eat_mark(',') {
                return Ok(());
            }
        }
    }

    fn value(&mut self) -> Outcome<Value> {
        let start = self.at;
        match self.expression()? {
            Meaning::Value(value) => Ok(value),
            _ => Err(self.obstacle_at(start)),
        }
    }

    fn expression(&mut self) -> Outcome<Meaning> {
        let start = self.at;
        self.depth += 1;
        if self.depth > NESTING {
            return Err(self.obstacle_at(start));
        }
        let mut meaning = self.primary()?;
        loop {
            if self.eat_mark('.') {
                meaning = meaning.member(self.word()?);
            } else if self.eat_mark('(') {
                let Meaning::Export(factory) = meaning else { return Err(self.obstacle_at(start)) };
                let options = self.items(')')?.into_iter().next().unwrap_or_default();
                meaning = Meaning::Value(factories::call(&factory, &options).ok_or_else(|| self.obstacle_at(start))?);
            } else {
                self.depth -= 1;
                return Ok(meaning);
            }
        }
    }

    fn primary(&mut self) -> Outcome<Meaning> {
        let start = self.at;
        let token = self.peek().ok_or_else(|| self.obstacle_at(start))?;
        self.at += 1;
        Ok(Meaning::Value(match token {
            Token::Text(text) => text.as_str().into(),
            // JavaScript has one kind of number, so `2.0` is the whole number 2.
            Token::Number(number) if number.fract() == 0.0 && *number < 1e15 => (*number as u64).into(),
            Token::Number(number) => (*number).into(),
            Token::Word("true") => true.into(),
            Token::Word("false") => false.into(),
            Token::Word("null" | "undefined") => Value::Null,
            Token::Word("require") => {
                self.expect(&Token::Mark('('))?;
                let module = self.module()?;
                return self.expect(&Token::Mark(')')).map(|()| module);
            }
            Token::Word(name) => return self.meaning_of(name).ok_or_else(|| self.obstacle_at(start)),
            Token::Mark('(') => {
                let inner = self.expression()?;
                return self.expect(&Token::Mark(')')).map(|()| inner);
            }
            Token::Mark('[') => self.items(']')?.into(),
            Token::Mark('{') => self.fields()?.into(),
            Token::Mark(_) | Token::Spread => return Err(self.obstacle_at(start)),
        }))
    }

    fn meaning_of(&mut self, name: &str) -> Option<Meaning> {
        let meaning = self.names.get(name)?;
        if let Meaning::Value(value) = meaning {
            self.copied += value.to_string().len();
        }
        (self.copied <= MOST_COPIED).then(|| meaning.clone())
    }

    fn items(&mut self, close: char) -> Outcome<Vec<Value>> {
        let mut items = Vec::new();
        self.list(close, |reader| {
            let start = reader.at;
            let is_spread = reader.eat(&Token::Spread);
            match reader.value()? {
                Value::Array(more) if is_spread => items.extend(more),
                _ if is_spread => return Err(reader.obstacle_at(start)),
                item => items.push(item),
            }
            Ok(())
        })?;
        Ok(items)
    }

    fn fields(&mut self) -> Outcome<Fields> {
        let mut fields = Fields::new();
        self.list('}', |reader| {
            let start = reader.at;
            if reader.eat(&Token::Spread) {
                let Value::Object(more) = reader.value()? else { return Err(reader.obstacle_at(start)) };
                fields.extend(more);
                return Ok(());
            }
            let (key, value) = reader.field()?;
            fields.insert(key, value);
            Ok(())
        })?;
        Ok(fields)
    }

    fn field(&mut self) -> Outcome<(String, Value)> {
        let has_value = self.tokens.get(self.at + 1).is_some_and(|next| next.token == Token::Mark(':'));
        let key = match self.peek() {
            Some(Token::Word(word)) => (*word).to_owned(),
            Some(Token::Text(text)) if has_value => text.clone(),
            Some(Token::Number(number)) if has_value => number.to_string(),
            _ => return Err(self.obstacle_at(self.at)),
        };
        // A name alone is its own value.
        if has_value {
            self.at += 2;
        }
        Ok((key, self.value()?))
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn constants_spreads_and_either_kind_of_module_are_worked_out() {
        let wanted = json!({"entry": "a'b", "n": [1, 0.5, 2], "pipes": [{"name": "json", "options": {}}]});
        for source in [
            "import { json as j } from '@assetpack/core/json'\nimport fs from 'fs'\nconst n = [1.0, .5], o = {entry: 'a\\'b'}
             /* é */ export default { ...o, n: [...n, 2,], pipes: [j()], } // end",
            "'use strict';\r\nconst {json} = require(\"@assetpack/core/json\"); const o = {'entry': `a'b`, n: [1, 0.5, 2]};
             const n = o.n; module.exports = ({entry: o.entry, n, pipes: [json()]});",
            "import * as all from '@assetpack/core/json';export default {entry:\"a'b\",n:[1,0.5,2],pipes:[all.json()]}",
        ] {
            assert_eq!(read(source).unwrap(), wanted, "{source}");
        }
    }

    #[test]
    fn whatever_could_change_the_value_is_an_obstacle_with_its_line() {
        for (second_line, what) in [
            ("export default { entry: process.env.ART }", "`process`"),
            ("export default { entry: a.entry + '/x' }", "`+`"),
            ("export default a\n  || {}", "`|`"),
            ("a.entry = 'b'; export default a", "`a`"),
            ("if (true) {}", "`if`"),
            ("export default { entry: `${a}` }", "`${` in a string"),
            ("export default { pipes: [{ test() {} }] }", "`test`"),
            ("import own from './own.js'; export default { pipes: [own()] }", "`own`"),
            ("import './changes-things.js'", "\"./changes-things.js\""),
            ("export default { padding: 010 }", "`010`"),
            ("export default { entry: ", "an early end"),
        ] {
            let obstacle = read(&format!("const a = {{ entry: 'a' }};\n{second_line}")).unwrap_err();
            assert_eq!((obstacle.line, &*obstacle.what), (1 + second_line.lines().count(), what));
        }
    }

    #[test]
    fn no_damage_to_a_config_makes_it_panic() {
        let whole = "import { pixiPipes as p } from '@assetpack/core/pixi'; const é = { compression: { png: `skip` } };
            export default { pipes: [...p({ ...é, texturePacker: { resolutionOptions: 1 }, resolutions: [.5] })] } /* é */";
        assert!(read(whole).is_ok());
        let mut random = fastrand::Rng::with_seed(1);
        let mut still_read = 0;
        for _ in 0..3000 {
            let mut letters: Vec<char> = whole.chars().collect();
            for _ in 0..random.u8(1..4) {
                let [to, from] = [(); 2].map(|()| random.usize(..letters.len()));
                letters[to] = letters[from];
            }
            still_read += usize::from(read(&String::from_iter(letters)).is_ok());
        }
        assert!((1..3000).contains(&still_read));
    }

    #[test]
    fn deep_brackets_and_doubling_constants_are_obstacles() {
        assert_eq!(read(&format!("export default {}", "[".repeat(100_000))).unwrap_err().what, "`[`");
        assert_eq!(read(&format!("var a = 1;{}", "var a = [a, a];".repeat(64))).unwrap_err().what, "`a`");
    }
}
