//! The hosted pages' source. It is a crate so that a packaged `pawl-core` can embed it, without Node.

/// The HTML template of every page. The server fills in each `{{name}}`.
pub const DOCUMENT: &str = include_str!("page.html");

/// All the text that the pages show, in English, as JSON.
pub const WORDS: &str = include_str!("words/en.json");

/// The tag and the words of each language. It is public only for `pawl-core`, and is not part of the
/// stable API.
#[doc(hidden)]
pub const LANGUAGES: &[(&str, &str)] = &[
    ("en", WORDS),
    ("de", include_str!("words/de.json")),
    ("fr", include_str!("words/fr.json")),
    ("es", include_str!("words/es.json")),
    ("pt", include_str!("words/pt.json")),
    ("ru", include_str!("words/ru.json")),
    ("uz", include_str!("words/uz.json")),
    ("ja", include_str!("words/ja.json")),
    ("zh", include_str!("words/zh.json")),
    ("ar", include_str!("words/ar.json")),
];

pub const STYLE: &str = include_str!("style.css");

/// The icon that is used if the app has no logo.
pub const ICON: &str = include_str!("icon.svg");

/// The script that the pages load, which `npm run bundle` generates. It is public only for
/// `pawl-core`, and is not part of the stable API.
#[doc(hidden)]
pub const SCRIPT: &str = include_str!("dist/pages.js");

/// The script of the consent, device and logout pages. It is not part of the stable API either.
#[doc(hidden)]
pub const OAUTH_SCRIPT: &str = include_str!("dist/oauth.js");

/// The HTML template of the page for an OAuth request that cannot go on. It is not part of the
/// stable API.
#[doc(hidden)]
pub const PROBLEM_DOCUMENT: &str = include_str!("problem.html");

/// The words of the pages that have no script, by language, which `npm run bundle` picks. It is not
/// part of the stable API.
#[doc(hidden)]
pub const PLAIN_WORDS: &str = include_str!("dist/plain-words.json");

/// The file name and the source of each module. The server sends their bundle instead.
pub const MODULES: &[(&str, &str)] = &[
    ("account-apps.js", include_str!("src/account-apps.js")),
    ("account-controller.js", include_str!("src/account-controller.js")),
    ("account-delete.js", include_str!("src/account-delete.js")),
    ("account-devices.js", include_str!("src/account-devices.js")),
    ("account-email.js", include_str!("src/account-email.js")),
    ("account-export.js", include_str!("src/account-export.js")),
    ("account-passkeys.js", include_str!("src/account-passkeys.js")),
    ("account-password.js", include_str!("src/account-password.js")),
    ("account-profile.js", include_str!("src/account-profile.js")),
    ("account-providers.js", include_str!("src/account-providers.js")),
    ("account-section.js", include_str!("src/account-section.js")),
    ("account-totp.js", include_str!("src/account-totp.js")),
    ("account.js", include_str!("src/account.js")),
    ("after-login.js", include_str!("src/after-login.js")),
    ("auth.js", include_str!("src/auth.js")),
    ("click-guard.js", include_str!("src/click-guard.js")),
    ("clipboard.js", include_str!("src/clipboard.js")),
    ("code-sent.js", include_str!("src/code-sent.js")),
    ("complete-login.js", include_str!("src/complete-login.js")),
    ("continue-as.js", include_str!("src/continue-as.js")),
    ("cookie-checks.js", include_str!("src/cookie-checks.js")),
    ("device-label.js", include_str!("src/device-label.js")),
    ("dom.js", include_str!("src/dom.js")),
    ("enrolment.js", include_str!("src/enrolment.js")),
    ("errors.js", include_str!("src/errors.js")),
    ("fields.js", include_str!("src/fields.js")),
    ("foreign-names.js", include_str!("src/foreign-names.js")),
    ("forgot.js", include_str!("src/forgot.js")),
    ("form.js", include_str!("src/form.js")),
    ("link-email.js", include_str!("src/link-email.js")),
    ("link-failure.js", include_str!("src/link-failure.js")),
    ("link-password.js", include_str!("src/link-password.js")),
    ("link-removals.js", include_str!("src/link-removals.js")),
    ("link-sent.js", include_str!("src/link-sent.js")),
    ("link-token.js", include_str!("src/link-token.js")),
    ("link.js", include_str!("src/link.js")),
    ("login-code.js", include_str!("src/login-code.js")),
    ("login-form.js", include_str!("src/login-form.js")),
    ("login.js", include_str!("src/login.js")),
    ("mail-request.js", include_str!("src/mail-request.js")),
    ("mailed-secret.js", include_str!("src/mailed-secret.js")),
    ("main.js", include_str!("src/main.js")),
    ("oauth-consent.js", include_str!("src/oauth-consent.js")),
    ("oauth-device.js", include_str!("src/oauth-device.js")),
    ("oauth-logout.js", include_str!("src/oauth-logout.js")),
    ("oauth-main.js", include_str!("src/oauth-main.js")),
    ("oauth-question.js", include_str!("src/oauth-question.js")),
    ("oauth-session.js", include_str!("src/oauth-session.js")),
    ("passkeys.js", include_str!("src/passkeys.js")),
    ("pending-change.js", include_str!("src/pending-change.js")),
    ("pending-code.js", include_str!("src/pending-code.js")),
    ("profile-fields.js", include_str!("src/profile-fields.js")),
    ("provider-return.js", include_str!("src/provider-return.js")),
    ("provider-terms.js", include_str!("src/provider-terms.js")),
    ("providers.js", include_str!("src/providers.js")),
    ("qr.js", include_str!("src/qr.js")),
    ("recovery-codes.js", include_str!("src/recovery-codes.js")),
    ("remember-me.js", include_str!("src/remember-me.js")),
    ("resume.js", include_str!("src/resume.js")),
    ("screen.js", include_str!("src/screen.js")),
    ("second-factor.js", include_str!("src/second-factor.js")),
    ("setup.js", include_str!("src/setup.js")),
    ("signup-fields.js", include_str!("src/signup-fields.js")),
    ("signup.js", include_str!("src/signup.js")),
    ("step.js", include_str!("src/step.js")),
    ("tab-storage.js", include_str!("src/tab-storage.js")),
    ("theme.js", include_str!("src/theme.js")),
    ("times.js", include_str!("src/times.js")),
    ("totp-setup.js", include_str!("src/totp-setup.js")),
    ("unsaved-codes.js", include_str!("src/unsaved-codes.js")),
    ("urls.js", include_str!("src/urls.js")),
    ("waiting-request.js", include_str!("src/waiting-request.js")),
];
