//! The macro that declares the settings, and the catalog that it makes of them.
//!
//! Only `./generate` and tests ask for the catalog, so no function links the descriptions.

/// What the manual and the template say about one setting.
#[derive(Clone, Debug, Default)]
pub struct Entry {
    pub name: &'static str,
    /// The table of the manual that lists the setting.
    pub group: &'static str,
    /// The lines of the declaration's doc comment, which is Markdown.
    pub description: &'static [&'static str],
    /// Whether the setting may also be given as `NAME_ARN` or `NAME_FILE`.
    pub is_secret: bool,
    /// The default as a variable would spell it. It is empty if there is none.
    pub default: String,
    pub empty_means: Option<&'static str>,
    /// The only values that the setting takes. The list is empty unless it is a choice or a switch.
    pub words: Vec<&'static str>,
    pub pattern: Option<&'static str>,
    pub max_length: Option<u32>,
    pub stack_note: Option<&'static str>,
    pub on_stack: OnStack,
    /// Whether a stack leaves the variable out while its parameter is at the default.
    pub is_omitted_by_default: bool,
    /// The only functions that use the setting, although every function checks its value.
    pub only_for: Option<&'static [&'static str]>,
}

/// How a setting reaches the functions of a stack.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub enum OnStack {
    /// The setting has a parameter, and each function that reads the setting is given its value.
    #[default]
    Generated,
    /// The setting has a parameter, but the template works out the variable in a hand-written line.
    PassedByHand,
    /// The stack makes the value itself, or never has the setting.
    NoParameter,
}

/// A declaration may end in calls of these methods.
impl Entry {
    /// Says what applies while the setting is unset, in words that follow "Empty means".
    pub(super) fn empty_means(self, meaning: &'static str) -> Self {
        Self { empty_means: Some(meaning), ..self }
    }

    /// Sets the parameter's `AllowedPattern`.
    pub(super) fn pattern(self, pattern: &'static str) -> Self {
        Self { pattern: Some(pattern), ..self }
    }

    /// Sets the parameter's `MaxLength`.
    pub(super) fn max_length(self, characters: u32) -> Self {
        Self { max_length: Some(characters), ..self }
    }

    /// Adds a sentence to the parameter's description. The manual does not show it.
    pub(super) fn stack_note(self, sentence: &'static str) -> Self {
        Self { stack_note: Some(sentence), ..self }
    }

    /// Gives a field of `Settings` only to these functions. A setting in a section does not need
    /// this.
    pub(super) fn only_for(self, functions: &'static [&'static str]) -> Self {
        Self { only_for: Some(functions), ..self }
    }

    /// Leaves the variable out while its parameter is at the default. Every new setting needs this, or
    /// an upgrade could push a function's variables past Lambda's 4 KB.
    pub(super) fn omitted_by_default(self) -> Self {
        Self { is_omitted_by_default: true, ..self }
    }

    pub(super) fn passed_by_hand(self) -> Self {
        Self { on_stack: OnStack::PassedByHand, ..self }
    }

    pub(super) fn no_parameter(self) -> Self {
        Self { on_stack: OnStack::NoParameter, ..self }
    }
}

/// A kind of setting.
pub(super) trait Describe {
    const IS_SECRET: bool = false;

    /// Fills in what follows from the kind, such as the default and the parameter's pattern.
    fn describe(&self, entry: Entry) -> Entry;
}

/// A declared name. The warning about mistyped variables needs nothing else from a declaration.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Name {
    pub variable: &'static str,
    pub is_secret: bool,
}

/// Makes a constant for each declaration, the list `NAMES`, and the function `catalog`.
macro_rules! settings {
    ($(
        $group:literal {$(
            $(#[doc = $line:literal])+
            $name:ident = $kind:ident $(<$value:ty>)? { $($fields:tt)* }
                $(.$option:ident($($argument:expr)?))*;
        )+}
    )+) => {
        $($(
            $(#[doc = $line])+
            pub const $name: Setting<$kind $(<$value>)?> =
                Setting { name: stringify!($name), kind: $kind { $($fields)* } };
        )+)+

        pub(crate) const NAMES: &[Name] = &[$($(
            Name {
                variable: $name.name,
                is_secret: <$kind $(<$value>)?>::IS_SECRET,
            },
        )+)+];

        /// Describes every setting, in the order of the declarations.
        pub fn catalog() -> Vec<Entry> {
            vec![$($(
                $name.kind.describe(Entry {
                    name: $name.name,
                    group: $group,
                    description: &[$($line),+],
                    is_secret: <$kind $(<$value>)?>::IS_SECRET,
                    ..Entry::default()
                })$(.$option($($argument)?))*,
            )+)+]
        }
    };
}

pub(super) use settings;
