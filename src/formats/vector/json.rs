//! A cursor over JSON text. It builds no tree, so a file costs only the memory of what is kept from it.
//!
//! It forgives what scripts and people leave behind: `NaN`, `Infinity`, and a comma after the last item.

use super::model::Value;
use crate::error::{Error, Result};
use crate::formats::text::excerpt;
use std::borrow::Cow;

/// Copy it to come back to a place.
#[derive(Clone, Copy)]
pub(super) struct Json<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Json<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0 }
    }

    /// The first byte of what comes next. The separator of a JSON sequence counts as space.
    pub fn peek(&mut self) -> Option<u8> {
        while let Some(b' ' | b'\n' | b'\r' | b'\t' | 0x1e) = self.text.as_bytes().get(self.at) {
            self.at += 1;
        }
        self.text.as_bytes().get(self.at).copied()
    }

    fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.at += usize::from(found);
        found
    }

    fn expect(&mut self, byte: u8) -> Result<()> {
        if self.eat(byte) { Ok(()) } else { Err(self.expected(&format!("`{}`", char::from(byte)))) }
    }

    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::new(cause).at_line(self.text[..self.at].matches('\n').count() + 1)
    }

    fn expected(&self, what: &str) -> Error {
        match &self.text[self.at..] {
            "" => self.error("the file is cut short").mend("copy or export it again"),
            rest => self.error(format!("expected {what} at `{}`", excerpt(rest))).mend("correct the JSON there"),
        }
    }

    /// Calls `item` at each item of an array.
    pub fn array(&mut self, item: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        self.between(b'[', b']', item)
    }

    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut list = Vec::new();
        self.array(|json| item(json).map(|item| list.push(item))).map(|()| list)
    }

    /// Calls `member` with each key of an object, at its value.
    pub fn object(&mut self, mut member: impl FnMut(&mut Self, &str) -> Result<()>) -> Result<()> {
        self.between(b'{', b'}', |json| {
            let key = json.string()?;
            json.expect(b':')?;
            member(json, &key)
        })
    }

    fn between(&mut self, open: u8, close: u8, mut item: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        self.expect(open)?;
        while !self.eat(close) {
            item(self)?;
            if !self.eat(b',') {
                return self.expect(close);
            }
        }
        Ok(())
    }

    pub fn string(&mut self) -> Result<Cow<'a, str>> {
        self.expect(b'"')?;
        let (start, mut escaped) = (self.at, false);
        loop {
            match self.text.as_bytes().get(self.at) {
                Some(b'"') => break,
                Some(b'\\') => (self.at, escaped) = (self.at + 2, true),
                Some(_) => self.at += 1,
                None => {
                    self.at = self.text.len();
                    return Err(self.expected("`\"`"));
                }
            }
        }
        self.at += 1;
        let plain = Cow::Borrowed(&self.text[start..self.at - 1]);
        // An escape that means nothing, as in a Windows path typed by hand, stays as it was written.
        Ok(if escaped { serde_json::from_str(&self.text[start - 1..self.at]).map_or(plain, Cow::Owned) } else { plain })
    }

    /// A number or a literal.
    fn word(&mut self) -> &'a str {
        self.peek();
        let start = self.at;
        while let Some(b'0'..=b'9' | b'.' | b'-' | b'+' | b'a'..=b'z' | b'A'..=b'Z') = self.text.as_bytes().get(self.at)
        {
            self.at += 1;
        }
        &self.text[start..self.at]
    }

    /// A number, which may be in quotes. Null is NaN.
    pub fn number(&mut self) -> Result<f64> {
        let start = *self;
        let word = if self.peek() == Some(b'"') { self.string()? } else { self.word().into() };
        word.parse().or_else(|_| if word == "null" { Ok(f64::NAN) } else { Err(start.expected("a number")) })
    }

    /// Any value. An array or an object comes back as its text.
    pub fn value(&mut self) -> Result<Value> {
        let first = self.peek();
        let start = *self;
        Ok(match first {
            Some(b'"') => Value::Text(self.string()?.into_owned()),
            Some(b'[' | b'{') => {
                self.skip()?;
                Value::Text(self.text[start.at..self.at].to_owned())
            }
            _ => match self.word() {
                "null" => Value::Null,
                "true" => Value::Bool(true),
                "false" => Value::Bool(false),
                word => (word.parse().map(Value::from_integer))
                    .or_else(|_| word.parse().map(Value::Number))
                    .map_err(|_| start.expected("a value"))?,
            },
        })
    }

    /// Passes over a value of any depth.
    pub fn skip(&mut self) -> Result<()> {
        let mut depth = 0_usize;
        loop {
            match self.peek() {
                Some(b'"') => drop(self.string()?),
                Some(b'[' | b'{') => (self.at, depth) = (self.at + 1, depth + 1),
                Some(b']' | b'}') if depth > 0 => (self.at, depth) = (self.at + 1, depth - 1),
                Some(b',' | b':') if depth > 0 => self.at += 1,
                _ if self.word().is_empty() => return Err(self.expected("a value")),
                _ => {}
            }
            if depth == 0 {
                return Ok(());
            }
        }
    }
}
