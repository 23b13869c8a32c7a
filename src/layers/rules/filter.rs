//! The conditions of `where`: SQL's, except that a plain word needs no quotes.

use super::subject::{Field, Fields, Literal, Subject, is_true};
use crate::error::{Error, Result};
use crate::formats::vector::Value;
use crate::scene::Entry;
use std::cmp::Ordering;

const MAX_NESTING: usize = 32;
const SIGNS: &str = "()=!<>,";
const EXAMPLE: &str = "write it like \"highway in (primary, secondary) and not tunnel\" or \"name like 'Pic %'\"";

pub(super) enum Filter {
    Any(Vec<Filter>),
    All(Vec<Filter>),
    Not(Box<Filter>),
    Test(Field, Test),
}

pub(super) enum Test {
    True,
    Null,
    Among(Vec<Literal>),
    Order(Literal, fn(Ordering) -> bool),
    /// In lower case, with `%` for any text.
    Like(String),
}

impl Filter {
    pub fn read(entry: &Entry, fields: Fields) -> Result<Self> {
        let mut parser = Parser { rest: entry.text()?, entry, fields };
        let filter = parser.any(0)?;
        if parser.rest.trim().is_empty() { Ok(filter) } else { Err(parser.lacks("`and` or `or`")) }
    }

    pub fn admits(&self, subject: Subject) -> bool {
        match self {
            Self::Any(filters) => filters.iter().any(|filter| filter.admits(subject)),
            Self::All(filters) => filters.iter().all(|filter| filter.admits(subject)),
            Self::Not(filter) => !filter.admits(subject),
            Self::Test(field, test) => test.admits(&subject.value(field)),
        }
    }

    fn negated_if(self, is_negated: bool) -> Self {
        if is_negated { Self::Not(Box::new(self)) } else { self }
    }
}

impl Test {
    fn admits(&self, value: &Value) -> bool {
        match self {
            Self::True => is_true(value),
            Self::Null => *value == Value::Null,
            Self::Among(literals) => literals.iter().any(|literal| literal.equals(value)),
            Self::Order(literal, holds) => literal.order_of(value).is_some_and(holds),
            Self::Like(pattern) => *value != Value::Null && is_like(&value.to_string().to_lowercase(), pattern),
        }
    }
}

fn is_like(text: &str, pattern: &str) -> bool {
    let Some((start, pattern)) = pattern.split_once('%') else { return text == pattern };
    let (middle, end) = pattern.rsplit_once('%').unwrap_or(("", pattern));
    let between = text.strip_prefix(start).and_then(|text| text.strip_suffix(end));
    between.and_then(|text| middle.split('%').try_fold(text, |text, part| Some(text.split_once(part)?.1))).is_some()
}

struct Parser<'a> {
    rest: &'a str,
    entry: &'a Entry,
    fields: Fields<'a>,
}

impl Parser<'_> {
    fn any(&mut self, depth: usize) -> Result<Filter> {
        self.list("or", |parser| parser.list("and", |parser| parser.single(depth)).map(Filter::All)).map(Filter::Any)
    }

    fn list<T>(&mut self, separator: &str, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.takes(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn single(&mut self, depth: usize) -> Result<Filter> {
        if depth > MAX_NESTING {
            return Err(self.entry.error("the condition nests too deeply").mend("split it among several rules"));
        }
        if self.takes("not") {
            return Ok(self.single(depth + 1)?.negated_if(true));
        }
        if self.takes("(") {
            let filter = self.any(depth + 1)?;
            return self.expect(")").map(|()| filter);
        }
        let name = self.word("a field")?;
        let field = self.fields.find(&name, self.entry)?;
        let (test, is_negated) = self.test()?;
        Ok(Filter::Test(field, test).negated_if(is_negated))
    }

    /// Also says whether it is negated.
    fn test(&mut self) -> Result<(Test, bool)> {
        for (sign, is_negated) in [("==", false), ("=", false), ("!=", true), ("<>", true)] {
            if self.takes(sign) {
                return Ok((Test::Among(vec![self.literal()?]), is_negated));
            }
        }
        let orders = [Ordering::is_le, Ordering::is_ge, Ordering::is_lt, Ordering::is_gt];
        for (sign, holds) in ["<=", ">=", "<", ">"].into_iter().zip(orders) {
            if self.takes(sign) {
                return Ok((Test::Order(self.literal()?, holds), false));
            }
        }
        if self.takes("is") {
            let is_negated = self.takes("not");
            return self.expect("null").map(|()| (Test::Null, is_negated));
        }
        let is_negated = self.takes("not");
        if self.takes("like") {
            Ok((Test::Like(self.word("a pattern")?.to_lowercase()), is_negated))
        } else if self.takes("in") {
            self.expect("(")?;
            let literals = self.list(",", Self::literal)?;
            self.expect(")").map(|()| (Test::Among(literals), is_negated))
        } else if is_negated {
            Err(self.lacks("`in` or `like`"))
        } else {
            Ok((Test::True, false))
        }
    }

    fn literal(&mut self) -> Result<Literal> {
        self.word("a value").map(|text| Literal::new(&text))
    }

    /// A plain word, or text in either kind of quotes, where two of them stand for one.
    fn word(&mut self, what: &str) -> Result<String> {
        self.rest = self.rest.trim_start();
        let Some(quote) = self.rest.chars().next().filter(|first| matches!(first, '\'' | '"')) else {
            let (word, rest) = self.rest.split_at(self.rest.find(ends_word).unwrap_or(self.rest.len()));
            self.rest = rest;
            return if word.is_empty() { Err(self.lacks(what)) } else { Ok(word.to_owned()) };
        };
        let mut parts = Vec::new();
        while let Some(inside) = self.rest.strip_prefix(quote) {
            let (part, rest) = inside.split_once(quote).ok_or_else(|| self.lacks("a closing quote"))?;
            parts.push(part);
            self.rest = rest;
        }
        Ok(parts.join(&quote.to_string()))
    }

    /// Passes a sign or a keyword, if it comes next.
    fn takes(&mut self, token: &str) -> bool {
        let Some((next, rest)) = self.rest.trim_start().split_at_checked(token.len()) else { return false };
        let is_whole = token.starts_with(ends_word) || rest.is_empty() || rest.starts_with(ends_word);
        let is_next = is_whole && next.eq_ignore_ascii_case(token);
        if is_next {
            self.rest = rest;
        }
        is_next
    }

    fn expect(&mut self, token: &str) -> Result<()> {
        if self.takes(token) { Ok(()) } else { Err(self.lacks(&format!("`{token}`"))) }
    }

    fn lacks(&self, what: &str) -> Error {
        let place = match self.rest.trim() {
            "" => "at its end".to_owned(),
            rest => format!("at `{rest}`"),
        };
        self.entry.error(format!("the condition {} needs {what} {place}", self.entry.value)).mend(EXAMPLE)
    }
}

fn ends_word(character: char) -> bool {
    character.is_whitespace() || SIGNS.contains(character)
}
