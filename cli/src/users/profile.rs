//! The options that set a user's profile, and the lines that show it.

use pawl_core::internal::{Locale, Name, Picture, Profile, ProfileEdit};
use pawl_core::model::{Account, Invalid};
use serde_json::json;

use super::describe::{profile_fields, time_fields};
use crate::output::Format;
use crate::parse::clean_text;

/// The labels of the times, in the order of [`time_fields`].
const TIME_LABELS: [&str; 3] = ["created", "login", "terms"];

#[derive(Debug, clap::Args)]
pub struct ProfileArgs {
    /// The user's name, of up to 128 characters
    #[arg(long, value_parser = |text: &str| given(text, Name::parse))]
    name: Option<Given<Name>>,
    /// The https URL of the user's picture
    #[arg(long, value_name = "URL", value_parser = |text: &str| given(text, Picture::parse))]
    picture: Option<Given<Picture>>,
    /// The user's language, such as de or pt-BR
    #[arg(long, value_name = "TAG", value_parser = |text: &str| given(text, Locale::parse))]
    locale: Option<Given<Locale>>,
}

/// The value of an option, which is `None` if it is empty. Clap would take a nested `Option` for an
/// option whose value may be left out.
#[derive(Clone, Debug)]
struct Given<T>(Option<T>);

impl ProfileArgs {
    pub fn into_edit(self) -> ProfileEdit {
        ProfileEdit {
            name: self.name.map(|given| given.0),
            picture: self.picture.map(|given| given.0),
            locale: self.locale.map(|given| given.0),
        }
    }

    pub fn into_profile(self) -> Profile {
        self.into_edit().applied_to(&Profile::default())
    }
}

/// Prints a line for each field of the profile that is set, and for each time that is known.
pub fn print(account: &Account, format: Format) {
    let texts = profile_fields(account).map(|(label, text)| (label, text.map(str::to_owned)));
    let times = TIME_LABELS.into_iter().zip(time_fields(account).map(|(_, time)| time));
    for (label, text) in texts.into_iter().chain(times).filter(|(_, text)| text.is_some()) {
        format.object(&[label], &json!({ label: text }));
    }
}

fn given<T>(text: &str, parse: fn(&str) -> Result<T, Invalid>) -> Result<Given<T>, Invalid> {
    Ok(Given(Some(clean_text(text)?).filter(|text| !text.is_empty()).map(parse).transpose()?))
}
