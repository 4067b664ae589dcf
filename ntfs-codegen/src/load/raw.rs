//! A schema file as it is written. These types define the language's keys: serde fills them, and
//! the JSON Schema, with these doc comments as its help texts, is derived from them.
//!
//! Required keys are `Option`s too, so that one missing key does not hide other faults.

use crate::diagnostic::Span;
use schemars::generate::SchemaSettings;
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::Deserialize;
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::Deref;

/// A value with its place in the file.
#[derive(Clone, Debug, Deserialize, PartialEq, Eq, PartialOrd, Ord)]
#[serde(transparent)]
pub(crate) struct At<T>(toml::Spanned<T>);

impl<T> At<T> {
    pub(crate) fn span(&self) -> Span {
        self.0.span()
    }
}

impl<T> Deref for At<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.get_ref()
    }
}

impl<T: JsonSchema> JsonSchema for At<T> {
    fn schema_name() -> Cow<'static, str> {
        T::schema_name()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        T::json_schema(generator)
    }
}

pub(crate) type Key<T> = Option<At<T>>;
pub(crate) type Table<T> = BTreeMap<At<String>, T>;

/// The JSON Schema of a schema file.
pub(crate) fn json_schema() -> serde_json::Value {
    let settings = SchemaSettings::draft07().with(|settings| settings.inline_subschemas = true);
    let mut schema = settings.into_generator().into_root_schema_for::<File>().to_value();
    remove_null(&mut schema);
    schema
}

/// TOML has no null, but schemars allows it for every `Option`.
fn remove_null(schema: &mut serde_json::Value) {
    use serde_json::Value;
    let is_null = |item: &Value| item.is_null() || item == "null" || item["type"] == "null";
    match schema {
        Value::Array(items) => {
            items.retain(|item| !is_null(item));
            items.iter_mut().for_each(remove_null);
        }
        Value::Object(members) => members.values_mut().for_each(remove_null),
        _ => {}
    }
}

#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum NumberOrText {
    Number(i64),
    Text(String),
}

/// A value, or in quotes a name or an expression.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum Plain {
    Number(i64),
    Bool(bool),
    Text(String),
}

#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum Tags {
    One(Plain),
    Many(Vec<Plain>),
}

#[derive(Clone, Copy, Debug, Default, Deserialize, JsonSchema, PartialEq)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Endian {
    #[default]
    Little,
    Big,
}

/// Declarations of binary structures, for ntfs-codegen.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(title = "ntfs-codegen schema file")]
pub(crate) struct File {
    /// Structures, by name.
    #[serde(default, rename = "struct")]
    pub structs: Table<Struct>,
    /// Lists of fields that several structs include, by name.
    #[serde(default, rename = "group")]
    pub groups: Table<Group>,
    /// Switches that pick a struct by a tag or a name, by name.
    #[serde(default, rename = "choice")]
    pub choices: Table<Choice>,
    /// Integers with named values, by name. Other values stay numbers.
    #[serde(default, rename = "enum")]
    pub enums: Table<Names>,
    /// Integers with named bits, by name. Other bits stay numbers.
    #[serde(default)]
    pub flags: Table<Names>,
    /// Integers that are cut into bit fields, by name.
    #[serde(default)]
    pub bits: Table<Bits>,
    /// Numbers and texts for expressions and programs, by UPPER_CASE name.
    #[serde(default, rename = "constant")]
    pub constants: Table<Constant>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Struct {
    /// What the structure is for.
    #[schemars(required)]
    pub doc: Key<String>,
    /// Its fields, in the order in which they are read.
    #[schemars(required)]
    pub fields: Option<Vec<At<Field>>>,
    /// Values that its parent hands down.
    #[serde(default)]
    pub params: Vec<Param>,
    /// The byte order of its numbers and times, unless their types end in `le` or `be`.
    #[serde(default)]
    pub endian: Endian,
    /// Its own size in bytes: a number or an expression. Fields cannot reach past it.
    pub length: Key<NumberOrText>,
    /// In a list, the next element begins at a multiple of this many bytes.
    pub align: Key<i64>,
    /// A condition that makes it the last element of a list.
    pub last: Key<String>,
    /// A condition by which it is known without being asked for by name.
    pub recognized_by: Key<String>,
    /// Conditions that a writer makes true for what it computes. No reader asks for them.
    #[serde(default)]
    pub conventions: Vec<At<String>>,
    /// What `ntfs carve` reports of it, and which hits it believes.
    pub carve: Key<Carve>,
    /// Whether several may lie back to back in an input.
    #[serde(default)]
    pub repeats: bool,
    /// One line for people, with `{field}` standing for a field's value.
    pub summary: Key<String>,
    /// Makes it the value of an attribute type.
    pub attribute: Option<Attribute>,
    /// Makes it the payload of a reparse tag.
    pub reparse: Option<Reparse>,
    /// Makes it the entry of a kind of index.
    pub index: Option<Index>,
    /// The system file that holds it, for the reference.
    pub system_file: Option<String>,
    /// Bytes with their decoded values. Each is a test, and appears in the reference.
    #[serde(default)]
    pub example: Vec<Example>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Carve {
    /// The path to the text that names it, or several paths of which the first with a value wins.
    pub name: Key<Selectors>,
    /// The same for the number of the file record that it is, or is about.
    pub record: Key<Selectors>,
    /// The same for its time.
    pub time: Key<Selectors>,
    /// Paths to further structs, such as cases of a choice, in which damage is looked for.
    #[serde(default)]
    pub check: Vec<At<String>>,
    /// Conditions that a hit must meet, however much damage it has.
    #[serde(default)]
    pub plausible: Vec<At<String>>,
    /// Whether it is an NTFS boot sector, whose hits give the offset of their volume.
    #[serde(default)]
    pub locates_volume: bool,
}

#[derive(Deserialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum Selectors {
    One(String),
    Many(Vec<String>),
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Attribute {
    /// The type code, such as 0x30.
    #[schemars(required)]
    pub r#type: Key<i64>,
    /// The type's name, such as "$FILE_NAME".
    #[schemars(required)]
    pub name: Key<String>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Reparse {
    /// The reparse tag.
    #[schemars(required)]
    pub tag: Key<i64>,
    /// The bits that must equal the tag, for a family of tags.
    pub mask: Key<i64>,
    /// The tag's name.
    #[schemars(required)]
    pub name: Key<String>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Index {
    /// The index's collation rule.
    #[schemars(required)]
    pub collation: Key<i64>,
    /// The index's name, where the rule alone is not enough.
    pub name: Key<String>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(extend("if" = { "required": ["include"] }, "else" = { "required": ["name", "type", "essential", "doc"] }))]
pub(crate) struct Field {
    /// The field's name, in snake_case.
    pub name: Key<String>,
    /// u8 to u64 or i8 to i64 in steps of 8 bits, f32, f64, filetime, unixtime32, unixtime64,
    /// dostime, dosdatetime, guid (add `be` or `le` for the byte order); utf16, utf16be, utf8,
    /// latin1 (add `z` to end at a NUL); bytes, padding, slack, fixups, runs, bool; or a declared name.
    pub r#type: Key<String>,
    /// True if the file system cannot find or read data unless the field is right.
    pub essential: Key<bool>,
    /// What the field means, when it misleads and what it tells an examiner.
    pub doc: Key<String>,
    /// Bytes from the struct's start: a number or an expression. Without it, the field follows
    /// the one before.
    pub offset: Key<NumberOrText>,
    /// Its size in bytes: a number or an expression, such as "remaining".
    pub size: Key<NumberOrText>,
    /// A condition without which the field is absent.
    pub r#if: Key<String>,
    /// Whether the field is absent when the struct ends before it.
    pub optional: Key<bool>,
    /// Makes it a list of this many elements: a number or an expression.
    pub count: Key<NumberOrText>,
    /// Makes it a list that runs to the end of its bytes, or to an element that is `last`.
    pub repeat: Key<Repeat>,
    /// Makes it a list that ends at these bytes, in hex.
    pub terminator: Key<String>,
    /// Expressions for the `params` of the field's type.
    pub args: Key<Table<At<Plain>>>,
    /// In a list of text or bytes, the size of each element: a number or an expression.
    pub element_size: Key<NumberOrText>,
    /// Whether a struct with fixups lies here as the log has it: without them, and perhaps cut short.
    pub logged: Key<bool>,
    /// Whether a writer puts a NUL behind this text, which its size does not count.
    pub trailing_nul: Key<bool>,
    /// A condition that must hold: damage if the field is essential, else a warning.
    pub valid: Key<String>,
    /// What the field must equal, such as "crc32(0, position)". In those bytes it counts as zeros.
    pub checksum: Key<String>,
    /// An expression that makes this a derived field, which has no bytes.
    pub value: Key<String>,
    /// Whether people read the number best in hex.
    pub hex: Key<bool>,
    /// Puts the fields of a group here. It takes no other key.
    pub include: Key<String>,
}

#[derive(Clone, Copy, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Repeat {
    ToEnd,
    ToLast,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Param {
    /// The name by which expressions use it.
    #[schemars(required)]
    pub name: Key<String>,
    /// An integer type, a time, an enum, a flag set, `bool`, `guid` or `text`.
    #[schemars(required)]
    pub r#type: Key<String>,
    /// Its value when none is handed down.
    pub default: Key<Plain>,
    /// What it means.
    #[schemars(required)]
    pub doc: Key<String>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Example {
    /// What the bytes show, and where they come from.
    #[schemars(required)]
    pub doc: Key<String>,
    /// The bytes, as pairs of hex digits. `00*16` repeats a byte.
    #[schemars(required)]
    pub hex: Key<String>,
    /// Fields with the values that they must have.
    #[schemars(required, with = "BTreeMap<String, serde_json::Value>")]
    pub expect: Option<Table<At<toml::Value>>>,
    /// The path of the one field that is damaged, in an example of damage.
    pub damage: Key<String>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Group {
    /// What the fields have in common.
    #[schemars(required)]
    pub doc: Key<String>,
    /// The fields. Offsets count from the start of the struct that includes them.
    #[schemars(required)]
    pub fields: Option<Vec<At<Field>>>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Choice {
    /// What is being chosen.
    #[schemars(required)]
    pub doc: Key<String>,
    /// Values that the parent hands down. A case gets those that it declares under the same name.
    #[schemars(required)]
    pub params: Option<Vec<Param>>,
    /// The parameter that is compared with each case's `tag`.
    pub tag: Key<String>,
    /// The parameter that is compared with each case's `name`.
    pub name: Key<String>,
    /// Adds a case for every struct that has this key.
    pub registry: Key<Registry>,
    /// The cases.
    #[serde(default)]
    pub cases: Vec<At<Case>>,
    /// The struct for everything else. Without it, the bytes are kept as they are.
    pub fallback: Key<String>,
}

#[derive(Clone, Copy, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Registry {
    Attribute,
    Reparse,
    Index,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Case {
    /// The tag, or a list of tags, that selects it: a number, the name of an enum's value, or a GUID.
    pub tag: Key<Tags>,
    /// The name that selects it.
    pub name: Key<String>,
    /// The struct to decode.
    #[schemars(required)]
    pub r#type: Key<String>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Names {
    /// What the number says.
    #[schemars(required)]
    pub doc: Key<String>,
    /// The unsigned integer type that stores it.
    #[schemars(required)]
    pub r#type: Key<String>,
    /// Whether a value gives way to a struct that registers its number or its name.
    #[serde(default)]
    pub provisional: bool,
    /// The known values; for flags, one bit each.
    #[serde(default)]
    pub values: Vec<Named>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Named {
    /// The number.
    #[schemars(required)]
    pub value: Key<i128>,
    /// Its name, as output shows it.
    #[schemars(required)]
    pub name: Key<String>,
    /// What it means.
    #[schemars(required)]
    pub doc: Key<String>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Bits {
    /// What the bits say.
    #[schemars(required)]
    pub doc: Key<String>,
    /// The unsigned integer type that stores them.
    #[schemars(required)]
    pub r#type: Key<String>,
    /// The bit fields from the lowest bit up. Together they must fill the type.
    #[schemars(required)]
    pub fields: Key<Vec<BitField>>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct BitField {
    /// The field's name, in snake_case.
    #[schemars(required)]
    pub name: Key<String>,
    /// How many bits it has.
    #[schemars(required)]
    pub width: Key<i64>,
    /// What it means.
    #[schemars(required)]
    pub doc: Key<String>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Constant {
    /// What it is.
    #[schemars(required)]
    pub doc: Key<String>,
    /// A number that is not negative, a text, or for programs a table of texts.
    #[schemars(required)]
    pub value: Key<ConstantValue>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum ConstantValue {
    Number(i64),
    Text(String),
    Table(BTreeMap<String, String>),
}
