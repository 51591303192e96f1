//! What a provider says about a person's name, picture and language (Core §5.1).

use serde_json::Value;

/// The profile as the provider has written it. A claim that is not text counts as absent, and the
/// caller checks the rest.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ProfileClaims {
    pub name: Option<String>,
    pub picture: Option<String>,
    pub locale: Option<String>,
}

/// The `user` field of Apple's callback. Apple sends it only the first time that a person consents,
/// and does not sign it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PostedUser {
    pub name: String,
    /// Anyone can forge this email, so it must never find or create an account.
    pub email: Option<String>,
}

impl ProfileClaims {
    /// Reads the claims of an ID token or of the userinfo endpoint.
    pub(crate) fn of(claims: &Value) -> Self {
        // Auth0 fills in the email for a person who has no name.
        let is_email = |name: &str| {
            claims["email"].as_str().is_some_and(|email| email.eq_ignore_ascii_case(name))
        };
        let name = text(&claims["name"]).filter(|name| !is_email(name));
        Self {
            name: name.or_else(|| full_name(&claims["given_name"], &claims["family_name"])),
            picture: text(&claims["picture"]),
            locale: text(&claims["locale"]),
        }
    }

    /// Reads the answer of GitHub's `/user`, which has no language.
    pub(crate) fn of_github(name: &Value, avatar_url: &Value) -> Self {
        Self { name: text(name), picture: text(avatar_url), locale: None }
    }

    /// Returns these claims, with each missing one taken from `other`.
    pub(crate) fn or(self, other: Self) -> Self {
        Self {
            name: self.name.or(other.name),
            picture: self.picture.or(other.picture),
            locale: self.locale.or(other.locale),
        }
    }
}

impl PostedUser {
    pub(crate) fn parse(json: &str) -> Option<Self> {
        let user: Value = serde_json::from_str(json).ok()?;
        let name = full_name(&user["name"]["firstName"], &user["name"]["lastName"])?;
        Some(Self { name, email: text(&user["email"]) })
    }
}

fn full_name(given: &Value, family: &Value) -> Option<String> {
    let parts = Vec::from_iter([given, family].into_iter().filter_map(text));
    (!parts.is_empty()).then(|| parts.join(" "))
}

fn text(claim: &Value) -> Option<String> {
    claim.as_str().map(str::trim).filter(|text| !text.is_empty()).map(str::to_owned)
}
