//! Finds each feature's style.

use super::filter::Filter;
use super::scales::Scales;
use super::subject::{Fields, Subject};
use super::varying::{Choice, Varying};
use crate::error::Result;
use crate::formats::vector::Vectors;
use crate::layers::layer::{Legend, Swatch};
use crate::layers::library::Library;
use crate::scene::{Entry, Keys};
use crate::tiles::Stamp;
use parking_lot::Mutex;
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::{Map, Value as Json, json};
use std::sync::Arc;

/// More would not fit a page, and are a field of names rather than of categories.
const MAX_LEGEND_ENTRIES: usize = 24;

/// What the rules make of a feature. Features that they treat alike share one.
#[derive(Debug)]
pub(crate) struct Style<K> {
    pub keys: K,
    pub scales: Scales,
    /// Later rules and categories come later. No two styles of a layer have the same.
    pub order: StyleOrder,
    legend: String,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct StyleOrder {
    rule: usize,
    class: usize,
    stamp: Stamp,
}

/// The keys of a layer or a style file, or one of its `rules`.
pub(super) struct Rule {
    /// Nothing admits every feature.
    pub filter: Option<Filter>,
    pub visible: Option<bool>,
    pub scales: Option<Scales>,
    pub legend: Option<String>,
    plain: Map<String, Json>,
    varying: Vec<(&'static str, Varying)>,
}

impl Rule {
    /// Reads and checks the keys of `K` and `scales`.
    pub fn new<K: Keys>(table: &Entry, fields: Fields, library: &Library) -> Result<Self> {
        let (mut plain, mut varying) = (Map::new(), Vec::new());
        for key in K::keys().iter().filter(|key| table.value.get(key.name).is_some()) {
            let entry = table.key(key.name);
            if Varying::is_meant(&entry.value) {
                varying.push((key.name, Varying::read(&entry, key, fields, library)?));
            } else {
                plain.insert(key.name.to_owned(), entry.value);
            }
        }
        K::read_known(&table.with(plain.clone().into()))?;
        for (name, varying) in &varying {
            for sample in varying.samples() {
                K::read_known(&table.with(json!({ *name: sample })))?;
            }
        }
        let scales = table.value.get("scales").map(|_| table.key("scales").read()).transpose()?;
        Ok(Self { filter: None, visible: None, scales, legend: None, plain, varying })
    }
}

/// The rules that admit a feature, each with its choice for each of its varying keys.
type Verdict = Vec<(usize, Vec<Option<Choice>>)>;

pub(crate) struct Stylist<K> {
    /// The layer's, for the folder that paths start in.
    table: Entry,
    /// A feature must pass them all.
    filters: Vec<Filter>,
    rules: Vec<Rule>,
    known: Mutex<FxHashMap<Verdict, Option<Arc<Style<K>>>>>,
}

impl<K: Keys> Stylist<K> {
    pub(super) fn new(table: &Entry, filters: Vec<Filter>, rules: Vec<Rule>) -> Self {
        Self { table: table.with(Json::Null), filters, rules, known: Mutex::default() }
    }

    /// Nothing for a feature that is not drawn.
    pub fn style(&self, subject: Subject) -> Option<Arc<Style<K>>> {
        if !self.filters.iter().all(|filter| filter.admits(subject)) {
            return None;
        }
        let admits = |(_, rule): &(usize, &Rule)| rule.filter.as_ref().is_none_or(|filter| filter.admits(subject));
        let choices = |rule: &Rule| rule.varying.iter().map(|(_, varying)| varying.choose(subject)).collect();
        let verdict = self.rules.iter().enumerate().filter(admits).map(|(index, rule)| (index, choices(rule)));
        self.known.lock().entry(verdict.collect()).or_insert_with_key(|verdict| self.combine(verdict)).clone()
    }

    /// One for each feature.
    pub fn styles(&self, vectors: &Vectors) -> Vec<Option<Arc<Style<K>>>> {
        vectors.features.iter().map(|feature| self.style(Subject::Source(feature))).collect()
    }

    /// The ramp if colours are graded, and otherwise an entry for each name among the styles in use.
    pub fn legend<'a>(&self, used: impl Iterator<Item = (&'a Style<K>, Swatch)>) -> Legend
    where
        K: 'a,
    {
        let mut varying = self.rules.iter().flat_map(|rule| &rule.varying).map(|(_, varying)| varying);
        if let Some((palette, field)) = varying.find_map(|varying| Some((varying.palette()?, &varying.field))) {
            return Legend::Ramp { palette: palette.clone(), unit: field.name().to_owned() };
        }
        let (mut used, mut named) = (Vec::from_iter(used), FxHashSet::default());
        used.sort_by_key(|(style, _)| style.order);
        let distinct = used.into_iter().filter(|(style, _)| named.insert(&style.legend));
        let entries = distinct.map(|(style, swatch)| (style.legend.clone(), swatch));
        Legend::Entries(entries.take(MAX_LEGEND_ENTRIES).collect())
    }

    fn combine(&self, verdict: &Verdict) -> Option<Arc<Style<K>>> {
        let (mut table, mut visible, mut scales, mut legend) = (Map::new(), true, Scales::ALL, "");
        let mut order = StyleOrder { stamp: Stamp::default().and(verdict), ..StyleOrder::default() };
        for (index, choices) in verdict {
            let rule = &self.rules[*index];
            table.extend(rule.plain.clone());
            (visible, scales) = (rule.visible.unwrap_or(visible), rule.scales.unwrap_or(scales));
            (order.rule, order.class) = (*index, 0);
            for ((name, varying), choice) in rule.varying.iter().zip(choices) {
                let Some(Choice { value, class }) = choice else { continue };
                table.insert((*name).to_owned(), value.clone());
                (order.class, legend) = (order.class.max(*class), varying.category(*class).unwrap_or(legend));
            }
            legend = rule.legend.as_deref().unwrap_or(legend);
        }
        // Every value was checked when its rule was read.
        let keys = K::read_known(&self.table.with(table.into())).ok().filter(|_| visible)?;
        Some(Arc::new(Style { keys, scales, order, legend: legend.to_owned() }))
    }
}
