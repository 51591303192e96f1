//! A user as JSON, which the commands print and an export builds on.

use pawl_core::internal::accounts::{profile, times};
use pawl_core::internal::{Locale, Name, Picture};
use pawl_core::model::Account;
use serde_json::{Value, json};

pub fn describe(account: &Account) -> Value {
    let user = &account.user;
    let mut described = json!({
        "id": user.id.as_str(),
        "email": user.email.as_str(),
        "role": user.role.as_str(),
        "disabled": user.disabled,
        "emailVerified": account.email_verified,
    });
    if !account.claims.is_empty() {
        described["claims"] = json!(account.claims.members());
    }
    for (field, text) in profile_fields(account) {
        if let Some(text) = text {
            described[field] = text.into();
        }
    }
    for (field, time) in time_fields(account) {
        described[field] = time.into();
    }
    described
}

pub fn profile_fields(account: &Account) -> [(&'static str, Option<&str>); 3] {
    let profile = profile(account);
    [
        ("name", profile.name.as_ref().map(Name::as_str)),
        ("picture", profile.picture.as_ref().map(Picture::as_str)),
        ("locale", profile.locale.as_ref().map(Locale::as_str)),
    ]
}

pub fn time_fields(account: &Account) -> [(&'static str, Option<String>); 3] {
    let times = times(account);
    let fields = [
        ("createdAt", times.created_at),
        ("lastLoginAt", times.last_login_at),
        ("termsAcceptedAt", times.terms_accepted_at),
    ];
    fields.map(|(field, time)| (field, time.map(|time| time.to_string())))
}
