//! How the keys of a table are declared.

use super::entry::{Entry, nearest};
use crate::error::Result;
use serde_json::Value;

/// What a key holds, for panels and the reference.
#[derive(Clone, Debug)]
pub(crate) enum Kind {
    Flag,
    Number,
    Integer,
    Text,
    Color,
    /// A list of so many numbers.
    Numbers(usize),
    /// `"2px"` or `"8m"`.
    Length,
    /// A number or a date and time.
    Moment,
    /// A path; for `source`, also a glob or a list.
    File,
    /// A built-in ramp, a ramp file or a list of stops.
    Ramp,
    Choice(&'static [&'static str]),
    List(Box<Kind>),
    /// A table whose keys the user chooses.
    Map(Box<Kind>),
    Table(fn() -> Vec<Key>),
    /// A table whose further keys depend on its `type`.
    Layer,
    /// Any of several forms.
    Either(Vec<Kind>),
}

#[derive(Clone, Debug)]
pub(crate) struct Key {
    pub name: &'static str,
    pub about: &'static str,
    pub kind: Kind,
    /// Null if there is none.
    pub default: Value,
    /// The least and greatest number allowed, in a list too.
    pub limits: Option<[f64; 2]>,
    pub required: bool,
}

impl Key {
    pub fn new<T: Setting>(name: &'static str, about: &'static str, default: Value, limits: Option<[f64; 2]>) -> Self {
        let required = default.is_null() && T::absent().is_none();
        Self { name: name.trim_start_matches("r#"), about: about.trim(), kind: T::kind(), default, limits, required }
    }

    fn check_limits(&self, entry: &Entry) -> Result<()> {
        let Some([low, high]) = self.limits else { return Ok(()) };
        let values = entry.value.as_array().map_or(std::slice::from_ref(&entry.value), Vec::as_slice);
        match values.iter().filter_map(Value::as_f64).all(|number| (low..=high).contains(&number)) {
            true => Ok(()),
            false => Err(entry.expected(format!("a number from {low} to {high}"))),
        }
    }
}

/// A type that a key can have.
pub(crate) trait Setting: Sized {
    fn kind() -> Kind;

    fn read(entry: &Entry) -> Result<Self>;

    /// The value of a key that is left out and has no default, if it may be left out.
    fn absent() -> Option<Self> {
        None
    }

    /// The keys that a field of this type adds to its table. Some, like `source`, bring siblings.
    fn declare(key: Key) -> Vec<Key> {
        vec![key]
    }

    fn read_field(table: &Entry, key: &Key) -> Result<Self> {
        let mut entry = table.key(key.name);
        if entry.value.is_null() {
            entry.value = key.default.clone();
        }
        key.check_limits(&entry)?;
        match Self::absent() {
            Some(absent) if entry.value.is_null() => Ok(absent),
            _ => Self::read(&entry),
        }
    }
}

impl Entry {
    pub fn read<T: Setting>(&self) -> Result<T> {
        T::read(self)
    }

    pub fn reject_unknown(&self, keys: &[Key]) -> Result<()> {
        let Some(unknown) = self.table()?.keys().find(|name| keys.iter().all(|key| key.name != *name)) else {
            return Ok(());
        };
        let names: Vec<_> = keys.iter().map(|key| key.name).collect();
        let mend = match nearest(unknown, names.iter().copied()) {
            Some(near) => format!("the nearest known key is `{near}`; the keys here are {}", names.join(", ")),
            None => "no keys belong here".to_owned(),
        };
        Err(self.key(unknown).error(format!("unknown key `{unknown}`")).mend(mend))
    }
}

/// A table declared with [`keys!`].
pub(crate) trait Keys: Sized {
    /// The table's doc comment.
    const ABOUT: &'static str;

    fn keys() -> Vec<Key>;

    /// Reads its own keys and overlooks any others.
    fn read_known(table: &Entry) -> Result<Self>;
}

/// A table whose keys are written in the table around it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Inline<T>(pub T);

impl<T: Keys> Setting for Inline<T> {
    fn kind() -> Kind {
        Kind::Table(T::keys)
    }

    fn read(entry: &Entry) -> Result<Self> {
        T::read_known(entry).map(Self)
    }

    fn declare(_: Key) -> Vec<Key> {
        T::keys()
    }

    fn read_field(table: &Entry, _: &Key) -> Result<Self> {
        Self::read(table)
    }
}

impl<T> std::ops::Deref for Inline<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

/// Declares a table: a struct, whose doc comments are what users read in panels and the reference.
///
/// A field is `name: Type`, then perhaps `= default` as it would be written in the file, then perhaps
/// `[least, greatest]`. Without a default, a key is required unless it is an `Option`, a list or a map.
macro_rules! keys {
    ($(
        $(#[doc = $about:literal])+
        $visibility:vis struct $name:ident {$(
            $(#[doc = $field_about:literal])+
            $field:ident: $type:ty $(= $default:tt)? $([$least:expr, $greatest:expr])?,
        )*}
    )+) => {$(
        $(#[doc = $about])+
        #[derive(Clone, Debug, PartialEq)]
        $visibility struct $name {$(
            $(#[doc = $field_about])+
            pub $field: $type,
        )*}

        const _: () = {
            use $crate::scene::{Entry, Key, Keys, Kind, Setting};

            fn fields() -> &'static [Key] {
                static FIELDS: std::sync::LazyLock<Vec<Key>> = std::sync::LazyLock::new(|| vec![$(Key::new::<$type>(
                    stringify!($field),
                    concat!($($field_about),+),
                    [$(serde_json::json!($default),)? serde_json::Value::Null][0].clone(),
                    [$(Some([f64::from($least), f64::from($greatest)]),)? None][0],
                )),*]);
                &FIELDS
            }

            impl Keys for $name {
                const ABOUT: &'static str = concat!($($about),+).trim_ascii();

                fn keys() -> Vec<Key> {
                    let [$($field),*] = fields() else { unreachable!("there is a key for each field") };
                    [$(<$type>::declare($field.clone())),*].concat()
                }

                fn read_known(table: &Entry) -> $crate::error::Result<Self> {
                    let [$($field),*] = fields() else { unreachable!("there is a key for each field") };
                    Ok(Self { $($field: <$type>::read_field(table, $field)?,)* })
                }
            }

            impl Setting for $name {
                fn kind() -> Kind {
                    Kind::Table(Self::keys)
                }

                fn read(entry: &Entry) -> $crate::error::Result<Self> {
                    entry.reject_unknown(&Self::keys())?;
                    Self::read_known(entry)
                }
            }
        };
    )+};
}

/// Declares an enum that is written as one of a few words.
macro_rules! choices {
    ($(
        $(#[$attribute:meta])*
        $visibility:vis enum $name:ident { $($(#[$variant_attribute:meta])* $variant:ident = $word:literal,)+ }
    )+) => {$(
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        $visibility enum $name { $($(#[$variant_attribute])* $variant,)+ }

        impl $crate::scene::Setting for $name {
            fn kind() -> $crate::scene::Kind {
                $crate::scene::Kind::Choice(&[$($word),+])
            }

            fn read(entry: &$crate::scene::Entry) -> $crate::error::Result<Self> {
                match entry.value.as_str() {
                    $(Some($word) => Ok(Self::$variant),)+
                    _ => Err(entry.expected(concat!("one of", $(" \"", $word, "\""),+))),
                }
            }
        }
    )+};
}

pub(crate) use {choices, keys};
