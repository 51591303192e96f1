//! Turns a letter into a mail, in the app's wording.

use std::fmt;

use pawl_core::aws::Aws;
use pawl_core::flows::mail::{Letter, Undelivered};
use pawl_core::internal::settings::{PAWL_LANGUAGES, PAWL_MAIL_WORDING};
use pawl_core::internal::{Languages, Locale};
use pawl_core::model::Email;
use pawl_core::service::StartError;
use pawl_core::settings::{AppSettings, Source, Variables};

use crate::wording::{Catalog, Facts, Offer, Wording};
use crate::{setting, undelivered};

#[derive(Clone)]
#[non_exhaustive]
pub struct Mail {
    pub to: Email,
    /// The subject is always a single line.
    pub subject: String,
    pub text: String,
    pub html: String,
}

/// Leaves out every field, because the text may hold a code, or a link with its token.
impl fmt::Debug for Mail {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Mail")
    }
}

#[derive(Debug)]
#[non_exhaustive]
pub struct Composer {
    app: AppSettings,
    offer: Offer,
    wording: Option<Source>,
    aws: Aws,
}

impl Composer {
    /// Reads the settings. It fails if the wording cannot render every kind of mail in each of its
    /// languages.
    pub async fn open(vars: Variables<'_>, aws: &Aws) -> Result<Self, StartError> {
        let app = AppSettings::from_variables(vars)?;
        let offer = Offer {
            languages: Languages::from_variables(vars)?,
            is_chosen: PAWL_LANGUAGES.is_set(vars),
        };
        let composer =
            Self { app, offer, wording: PAWL_MAIL_WORDING.find(vars)?, aws: aws.clone() };
        composer.read_catalog(|catalog| catalog.check(&composer.app)).await?;
        Ok(composer)
    }

    pub async fn compose(&self, letter: &Letter) -> Result<Mail, Undelivered> {
        let language = letter.language.as_deref().and_then(|tag| Locale::parse(tag).ok());
        self.render(language.as_ref(), &Facts::of(letter)).await
    }

    pub(crate) async fn render(
        &self,
        language: Option<&Locale>,
        facts: &Facts,
    ) -> Result<Mail, Undelivered> {
        let wording =
            self.read_catalog(|catalog| Wording::new(catalog.tables(language)?, &self.app));
        let mail = wording.await.map_err(undelivered)?.apply(&self.app, facts);
        mail.map_err(|problem| Undelivered::for_good(PAWL_MAIL_WORDING.error(problem)))
    }

    /// Reads the app's wording, and hands it to `then`. An error of either names the setting.
    async fn read_catalog<T>(
        &self,
        then: impl FnOnce(Catalog<'_>) -> Result<T, String>,
    ) -> Result<T, StartError> {
        let parse = |text: &str| Catalog::parse(text, &self.offer).and_then(then);
        match &self.wording {
            Some(source) => setting::read(source, &self.aws, parse).await,
            None => Ok(parse("").map_err(|problem| PAWL_MAIL_WORDING.error(problem))?),
        }
    }
}
