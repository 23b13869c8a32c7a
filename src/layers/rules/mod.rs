//! Styling by attribute, for any layer of features.
//!
//! A layer declares the keys that may differ between its features as a plain table `K`, all optional or with
//! defaults, and gives its own keys a field of the type [`Styled<K>`]. Users can then write:
//!
//! ```toml
//! where = "highway != steps"
//! stroke = { field = "surface", values = { paved = "#444444" }, other = "#aa8855" }
//! rules = [
//!   { where = "highway in (primary, trunk)", width = "3px", legend = "Main road" },
//!   { where = "highway = path", scales = [0, 50000] },
//! ]
//! ```
//!
//! Every rule that admits a feature applies, later ones over earlier ones, and the result is read as a `K`.

mod filter;
mod scales;
mod styling;
mod stylist;
mod subject;
mod varying;

pub(crate) use scales::Scales;
pub(crate) use styling::Styling;
pub(crate) use stylist::{Style, StyleOrder, Stylist};
pub(crate) use subject::{Field, Fields, Subject};
pub(crate) use varying::DISTINCT_COLORS;

use super::library::Library;
use crate::error::Result;
use crate::formats::vector::Vectors;
use crate::scene::{Entry, Key, Keys, Kind, Setting, keys};
use filter::Filter;
use serde_json::Value;
use std::fmt::{self, Debug};
use std::marker::PhantomData;
use stylist::Rule;
use varying::ByField;

keys! {
    /// Which features are meant, and when they show.
    struct Reach {
        /// A condition that features must meet, like "highway in (primary, secondary) and not tunnel".
        r#where: Option<String>,
        /// The scales between which they show, like [0, 50000] for 1:50,000 and closer.
        scales: Option<Scales>,
    }

    /// What only a rule can say.
    struct RuleKeys {
        /// Whether the rule's features are drawn.
        visible: Option<bool>,
        /// What the legend calls them.
        legend: Option<String>,
    }
}

/// The keys of `K`, each of which may follow an attribute, and `where`, `scales` and `rules`: all written in the
/// table around it. Its `Debug` text covers them and no others, so it can be stamped.
#[derive(Clone)]
pub(crate) struct Styled<K> {
    table: Entry,
    keys: PhantomData<K>,
}

impl<K: Keys> Styled<K> {
    /// Reads and checks the rules. It takes a pass over the features, so keep what it gives in the library.
    ///
    /// `beneath` are the tables of style files, which apply first and may name fields that the source lacks.
    pub fn stylist(&self, beneath: &[Entry], vectors: &Vectors, library: &Library) -> Result<Stylist<K>> {
        let (mut filters, mut rules) = (Vec::new(), Vec::new());
        let lenient = Fields { vectors, is_lenient: true };
        for (table, fields) in beneath.iter().map(|table| (table, lenient)).chain([(&self.table, Fields::of(vectors))])
        {
            let filter = |table: &Entry| -> Result<Option<Filter>> {
                Reach::read_known(table)?.r#where.map(|_| Filter::read(&table.key("where"), fields)).transpose()
            };
            filters.extend(filter(table)?);
            rules.push(Rule::new::<K>(table, fields, library)?);
            for entry in table.value.get("rules").map_or(Ok(Vec::new()), |_| table.key("rules").items())? {
                entry.reject_unknown(&Self::rule_keys())?;
                let (own, mut rule) = (RuleKeys::read_known(&entry)?, Rule::new::<K>(&entry, fields, library)?);
                (rule.filter, rule.visible, rule.legend) = (filter(&entry)?, own.visible, own.legend);
                rules.push(rule);
            }
        }
        Ok(Stylist::new(&self.table, filters, rules))
    }

    /// All that it adds to a table.
    pub fn keys() -> Vec<Key> {
        let about = "Keys for some of the features. Every rule whose `where` admits one applies, the last on top.";
        let kind = Kind::List(Box::new(Kind::Table(Self::rule_keys)));
        let rules = Key { kind, ..Key::new::<Vec<String>>("rules", about, Value::Null, None) };
        [Self::varying_keys(), Reach::keys(), vec![rules]].concat()
    }

    fn rule_keys() -> Vec<Key> {
        [Reach::keys(), RuleKeys::keys(), Self::varying_keys()].concat()
    }

    fn varying_keys() -> Vec<Key> {
        let varying = |key: Key| Key { kind: Kind::Either(vec![key.kind, Kind::Table(ByField::keys)]), ..key };
        K::keys().into_iter().map(varying).collect()
    }
}

impl<K: Keys> Setting for Styled<K> {
    fn kind() -> Kind {
        Kind::Table(Self::keys)
    }

    fn read(entry: &Entry) -> Result<Self> {
        let (mut own, keys) = (entry.table()?.clone(), Self::keys());
        own.retain(|name, _| keys.iter().any(|key| key.name == name));
        Ok(Self { table: entry.with(own.into()), keys: PhantomData })
    }

    fn declare(_: Key) -> Vec<Key> {
        Self::keys()
    }

    fn read_field(table: &Entry, _: &Key) -> Result<Self> {
        Self::read(table)
    }
}

impl<K> Debug for Styled<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.table.value)
    }
}

impl<K> PartialEq for Styled<K> {
    fn eq(&self, other: &Self) -> bool {
        self.table.value == other.table.value
    }
}
