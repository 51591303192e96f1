//! Language tags, and the choice of a language from those that someone wants.

use super::Invalid;

/// A language tag after BCP 47, such as `de` or `pt-BR`, in its usual upper and lower case.
#[derive(Clone, Debug, Eq, PartialEq)]
pub struct Locale(String);

impl Locale {
    pub const MAX_BYTES: usize = 35;

    /// Checks the form of a tag. It also takes `pt_BR`, which many systems write.
    pub fn parse(text: &str) -> Result<Self, Invalid> {
        let text = text.trim();
        let subtags = Vec::from_iter(text.split(['-', '_']));
        let is_language = |subtag: &&str| {
            (2..=3).contains(&subtag.len()) && subtag.bytes().all(|byte| byte.is_ascii_alphabetic())
        };
        let is_subtag = |subtag: &&str| {
            (1..=8).contains(&subtag.len())
                && subtag.bytes().all(|byte| byte.is_ascii_alphanumeric())
        };
        if text.len() > Self::MAX_BYTES
            || !subtags.first().is_some_and(is_language)
            || !subtags.iter().all(is_subtag)
        {
            return Err(Invalid("A locale is a language tag, such as de or pt-BR."));
        }
        let cased = subtags.iter().enumerate().map(|(index, subtag)| match (index, subtag.len()) {
            (1.., 2) => subtag.to_ascii_uppercase(),
            (1.., 4) => subtag[..1].to_ascii_uppercase() + &subtag[1..].to_ascii_lowercase(),
            _ => subtag.to_ascii_lowercase(),
        });
        Ok(Self(Vec::from_iter(cased).join("-")))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Returns the language without its script or region, such as `pt` for `pt-BR`.
    pub fn language(&self) -> &str {
        self.0.split('-').next().unwrap_or_default()
    }

    /// Reads an `Accept-Language` header, and returns its languages with the favourite first.
    /// Whatever is malformed is left out.
    pub fn accepted_by(header: &str) -> Vec<Self> {
        const MOST_READ: usize = 16;
        let weighted = header.split(',').take(MOST_READ).filter_map(|range| {
            let (tag, parameter) = range.split_once(';').unwrap_or((range, "q=1"));
            let weight: f32 = parameter.trim().strip_prefix("q=")?.parse().ok()?;
            (weight > 0.0).then_some((Self::parse(tag).ok()?, weight))
        });
        let mut weighted = Vec::from_iter(weighted);
        weighted.sort_by(|(_, first), (_, second)| second.total_cmp(first));
        weighted.into_iter().map(|(locale, _)| locale).collect()
    }

    /// Returns the offered language that suits the first wish that any of them suits.
    ///
    /// The same tag suits best, then the bare language, and then another region of it.
    pub fn best_match<'a>(wishes: &[Self], offered: &'a [Self]) -> Option<&'a Self> {
        wishes.iter().find_map(|wish| {
            let same = offered.iter().find(|locale| *locale == wish);
            same.or_else(|| offered.iter().find(|locale| locale.as_str() == wish.language()))
                .or_else(|| offered.iter().find(|locale| locale.language() == wish.language()))
        })
    }
}
