//! The words of as much JavaScript as `reader` knows.

use super::Obstacle;

#[derive(Debug, Clone, PartialEq)]
pub enum Token<'a> {
    Word(&'a str),
    Text(String),
    Number(f64),
    /// `...`
    Spread,
    Mark(char),
}

pub struct Placed<'a> {
    pub token: Token<'a>,
    pub line: usize,
}

struct Scanner<'a> {
    rest: &'a str,
    line: usize,
}

pub fn split(source: &str) -> Result<Vec<Placed<'_>>, Obstacle> {
    let mut scanner = Scanner { rest: source, line: 1 };
    if source.starts_with("#!") {
        scanner.take_while(|c| !is_line_end(c));
    }
    let mut tokens = Vec::new();
    loop {
        scanner.skip_blanks()?;
        let Some(first) = scanner.rest.chars().next() else { return Ok(tokens) };
        let line = scanner.line;
        tokens.push(Placed { token: scanner.token(first)?, line });
    }
}

fn is_line_end(c: char) -> bool {
    matches!(c, '\n' | '\r' | '\u{2028}' | '\u{2029}')
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '$')
}

impl<'a> Scanner<'a> {
    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.line += taken.matches('\n').count();
        self.rest = rest;
        taken
    }

    fn take_while(&mut self, test: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(|c| !test(c)).unwrap_or(self.rest.len()))
    }

    fn next_char(&mut self) -> Option<char> {
        let next = self.rest.chars().next()?;
        self.take(next.len_utf8());
        Some(next)
    }

    fn obstacle(&self, what: &str) -> Obstacle {
        Obstacle { line: self.line, what: what.to_owned() }
    }

    fn skip_blanks(&mut self) -> Result<(), Obstacle> {
        loop {
            self.take_while(|c| c.is_whitespace() || c == '\u{feff}');
            if self.rest.starts_with("//") {
                self.take_while(|c| !is_line_end(c));
            } else if let Some(comment) = self.rest.strip_prefix("/*") {
                let length = comment.find("*/").ok_or_else(|| self.obstacle("a comment that never ends"))?;
                self.take(length + "/**/".len());
            } else {
                return Ok(());
            }
        }
    }

    fn token(&mut self, first: char) -> Result<Token<'a>, Obstacle> {
        let starts_fraction = first == '.' && self.rest[1..].starts_with(|c: char| c.is_ascii_digit());
        if first.is_ascii_digit() || starts_fraction {
            let digits = self.take_while(|c| is_in_word(c) || c == '.');
            // A leading zero makes it octal.
            let is_decimal = !digits.starts_with('0') || !digits[1..].starts_with(|c: char| c.is_ascii_digit());
            let number = digits.replace('_', "").parse().ok().filter(|_| is_decimal);
            return number.map(Token::Number).ok_or_else(|| self.obstacle(&format!("`{digits}`")));
        }
        if is_in_word(first) {
            return Ok(Token::Word(self.take_while(is_in_word)));
        }
        if self.rest.starts_with("...") {
            self.take("...".len());
            return Ok(Token::Spread);
        }
        self.next_char();
        if matches!(first, '"' | '\'' | '`') { self.text(first).map(Token::Text) } else { Ok(Token::Mark(first)) }
    }

    fn text(&mut self, quote: char) -> Result<String, Obstacle> {
        let unended = self.obstacle("a string that never ends");
        let mut text = String::new();
        while let Some(next) = self.next_char() {
            match next {
                _ if next == quote => return Ok(text),
                '$' if quote == '`' && self.rest.starts_with('{') => return Err(self.obstacle("`${` in a string")),
                '\n' | '\r' if quote != '`' => break,
                '\\' => match self.next_char() {
                    Some(plain) if plain.is_ascii_punctuation() => text.push(plain),
                    _ => return Err(self.obstacle("an escape in a string")),
                },
                _ => text.push(next),
            }
        }
        Err(unended)
    }
}
