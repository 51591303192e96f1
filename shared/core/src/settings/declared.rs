//! Every setting of Pawl, each declared once.
//!
//! To add a setting, declare it here, read it in a section, and run `./generate`. That writes its
//! row in `docs/reference/settings.md`, its parameter in `template.yaml`, and its variable in each
//! function that reads it.
//!
//! The first paragraph of a doc comment describes the setting in both the manual and the template.
//! Later paragraphs go only into the manual. Links are relative to `docs/reference/`.

use cookie::SameSite;

use super::catalog::{Describe, Entry, Name, settings};
use super::kinds::{
    Choice, Number, OptionalRateLimit, OptionalSeconds, OptionalText, RateLimit, RawText, Seconds,
    SecretKeys, SecretText, Setting, Switch, Text,
};
use crate::rules::binding::BindingPolicy;
use crate::rules::refresh::Scope;

// A parameter's pattern admits only what the functions accept, because a stack does not roll back
// when they cannot start. The maximum lengths keep each function's variables within Lambda's 4 KB.
/// The pattern of a URL that Pawl calls at the app's backend.
const BACKEND_URL: &str = r"((https://([A-Za-z0-9-]+\.)*[A-Za-z][A-Za-z0-9-]*|http://(localhost|127\.0\.0\.1))(:[1-5]?\d{1,4}|:6[0-4]\d{3})?(/[\w./~%?&=:@+-]*)?)?";

settings! {
    "accounts and browsers" {
        /// Who may sign up. With `closed`, nobody may. `verified` allows sign-up by a link in a mail
        /// and by providers. `open` also allows `/register`, which does not verify the email.
        ///
        /// With `closed`, users also cannot delete their own accounts.
        PAWL_REGISTRATION = Choice<Registration> {
            words: &[
                ("closed", Registration::Closed),
                ("open", Registration::Open),
                ("verified", Registration::Verified),
            ],
        };

        /// The origins of your web apps, separated by commas, such as `https://app.example.com`.
        /// Under a domain of your own, the leftmost label may have one `*`, as in
        /// `https://shop-*.preview.example.com`. You need not list Pawl's own origin.
        PAWL_ALLOWED_ORIGINS = RawText { default: "" }.pattern(ORIGINS);

        /// How long after a login its session may change the email, the factors or the providers,
        /// or delete the account.
        PAWL_RECENT_LOGIN_SECONDS = Seconds { default: 600, least: 1 };

        /// The fewest characters that a new password may have. The lowest value is 8.
        PAWL_PASSWORD_MIN_LENGTH = Number { default: 12, least: 8, most: 256 }
            .pattern(r"[89]|[1-9]\d|1\d\d")
            .stack_note("The highest is 199.");

        /// Whether to refuse a new password that Pwned Passwords knows.
        ///
        /// Pawl sends only the first five hex digits of the password's SHA-1. If no good answer
        /// comes in 0.9 seconds, Pawl accepts the password and writes `breach_check_skipped` to the
        /// audit trail.
        PAWL_PWNED_PASSWORDS = Switch { default: false };

        /// The URL of Pwned Passwords, or of a mirror that serves `/range/PREFIX` below this URL.
        ///
        /// The URL may already end in `/range`. It must use `https`, or `http` on loopback.
        PAWL_PWNED_PASSWORDS_URL = RawText { default: "https://api.pwnedpasswords.com" }
            .max_length(128)
            .pattern(r"https://([A-Za-z0-9-]+\.)*[A-Za-z][A-Za-z0-9-]*(:[1-5]?\d{1,4})?(/[\w./~-]*)?");

        /// The `Path` attribute of the refresh cookie.
        PAWL_COOKIE_PATH = Text { default: "/api/auth", expected: "a path that starts with /" }
            .pattern("/[!-:<-~]*");

        /// The `SameSite` attribute of the refresh cookie, which is `lax`, `strict` or `none`.
        PAWL_COOKIE_SAME_SITE = Choice<SameSite> {
            words: &[("lax", SameSite::Lax), ("strict", SameSite::Strict), ("none", SameSite::None)],
        };

        /// Whether the refresh cookie has the `Secure` attribute.
        PAWL_COOKIE_SECURE = Switch { default: true };

        /// Whether to also set the access token as an HttpOnly cookie, for
        /// [server-rendered pages](../guides/server-rendering.md).
        PAWL_ACCESS_COOKIE = Switch { default: false };

        /// The `Domain` attribute of the access cookie, such as `example.com`. It must be the
        /// issuer's host or a domain above it.
        ///
        /// Every host in that domain gets the token, and can also plant one.
        PAWL_ACCESS_COOKIE_DOMAIN = OptionalText { expected: "a domain, such as example.com" }
            .empty_means("only Pawl's host")
            .max_length(64)
            .pattern(r"(((xn--)?[a-z0-9]+(-[a-z0-9]+)*\.)+(xn--)?[a-z][a-z0-9]*(-[a-z0-9]+)*)?");
    }

    "sign-up" {
        /// What the sign-up page asks for besides an email. With `name`, it asks for a name.
        PAWL_SIGNUP_FIELDS = Text { default: "", expected: "name, or nothing" }
            .empty_means("nothing more")
            .pattern("(name)?")
            .omitted_by_default();

        /// The URL of your terms. With it, an account is created only if its user accepts them.
        PAWL_TERMS_URL = OptionalText { expected: "an http or https URL" }
            .empty_means("no terms")
            .max_length(128)
            .pattern(WEB_URL)
            .omitted_by_default();

        /// The URL of your privacy policy, which the sign-up page links to.
        PAWL_PRIVACY_URL = OptionalText { expected: "an http or https URL" }
            .max_length(128)
            .pattern(WEB_URL)
            .omitted_by_default();

        /// [The email domains](../guides/sign-up.md#domains) that may sign up, separated by commas.
        /// `!` before a domain blocks it. Each also covers its subdomains.
        ///
        /// The list also holds for a user's change of email.
        PAWL_SIGNUP_DOMAINS = OptionalText { expected: "domains with commas between, such as example.com,!guests.example.com" }
            .empty_means("any domain")
            .max_length(192)
            .pattern(r"(!?(xn--)?[a-z0-9]+([.-][a-z0-9]+|\.xn--[a-z0-9]+)*(, ?!?(xn--)?[a-z0-9]+([.-][a-z0-9]+|\.xn--[a-z0-9]+)*)*)?")
            .stack_note("Write them in lower case and in Punycode.")
            .omitted_by_default();

        /// The URL of your [sign-up hook](../guides/sign-up.md#the-hook), which can refuse a new
        /// user or give them a role and claims. It needs `PAWL_WEBHOOK_SECRET_ARN` on a stack.
        PAWL_SIGNUP_HOOK_URL = RawText { default: "" }
            .empty_means("no hook")
            .max_length(128)
            .pattern(BACKEND_URL)
            .omitted_by_default();
    }

    "tokens" {
        /// The public URL of `/api/auth`.
        ///
        /// A stack fills in its own URL, and `pawl serve` uses `http://127.0.0.1:PORT/api/auth`.
        /// Pawl never takes it from a request.
        PAWL_ISSUER = Text { default: "", expected: "the public URL of /api/auth" }
            .pattern("(https://[^?# ]+)?")
            .stack_note("Set it only behind CloudFront.")
            .passed_by_hand();

        /// The `aud` claim of access tokens.
        PAWL_AUDIENCE = Text { default: "pawl", expected: "at most 256 bytes" }.max_length(256);

        /// The parts of a user's [profile](../guides/profile.md) to put into their access tokens,
        /// separated by commas. They are `email`, `name`, `picture` and `locale`.
        PAWL_TOKEN_CLAIMS = Text { default: "", expected: "any of email, name, picture and locale, with commas between" }
            .empty_means("none of them")
            .max_length(32)
            .pattern("((email|name|picture|locale)(, ?(email|name|picture|locale))*)?")
            .omitted_by_default();

        /// How long an access token is valid.
        PAWL_ACCESS_TTL_SECONDS = Seconds { default: 900, least: 1 };

        /// A session ends after this long without a refresh.
        PAWL_IDLE_TTL_SECONDS = Seconds { default: 604_800, least: 1 };

        /// A session ends this long after its login, however often it is refreshed.
        PAWL_SESSION_TTL_SECONDS = Seconds { default: 2_592_000, least: 1 };

        /// Replaces `PAWL_IDLE_TTL_SECONDS` for [native apps](../guides/native.md#longer-lifetimes).
        ///
        /// A native app is one that logs in with `"transport": "body"`.
        PAWL_NATIVE_IDLE_TTL_SECONDS = OptionalSeconds {}.empty_means("the same as for browsers");

        /// Replaces `PAWL_SESSION_TTL_SECONDS` for native apps.
        PAWL_NATIVE_SESSION_TTL_SECONDS = OptionalSeconds {}.empty_means("the same as for browsers");

        /// For how long a repeated refresh counts as [a retry](../evidence/rotation.md), and not as
        /// a theft. With 0, there is no grace period.
        PAWL_GRACE_SECONDS = Seconds { default: 10, least: 0 }.only_for(CHECKING_REFRESH_TOKENS)
            .omitted_by_default();

        /// What Pawl ends when a refresh token is reused. With `session`, it ends that token's
        /// session. With `user`, it ends all of that user's sessions.
        PAWL_REUSE_REVOKES = Choice<Scope> {
            words: &[("session", Scope::Session), ("user", Scope::User)],
        }.only_for(CHECKING_REFRESH_TOKENS)
            .omitted_by_default();

        /// Which logins [bind their session to a key](../guides/binding.md#the-setting) on the
        /// device. With `pages`, the hosted pages bind their logins. With `native`, a native login
        /// without a key is refused. `pages+native` means both. With `required`, every login without
        /// a key is refused.
        PAWL_BINDING = Choice<BindingPolicy> { words: BINDING_POLICIES }.passed_by_hand();
    }

    "store and secrets" {
        /// The name or ARN of the DynamoDB table.
        ///
        /// To use DynamoDB Local, also set `AWS_ENDPOINT_URL_DYNAMODB`.
        PAWL_TABLE = Text { default: "", expected: TABLE_NAME }.no_parameter();

        /// The table that holds the mails and events that are still to be sent.
        PAWL_OUTBOX_TABLE = OptionalText { expected: TABLE_NAME }
            .empty_means("the main table's name with `-outbox` added")
            .no_parameter();

        /// The secret that signs access tokens. It is random text of at least 32 bytes. For RS256,
        /// give an RSA private key in PEM instead.
        PAWL_ACCESS_SECRET = SecretKeys {}.no_parameter();

        /// The secret that signs refresh tokens. It is random text of at least 32 bytes, and must
        /// differ from the access secret.
        PAWL_REFRESH_SECRET = SecretKeys {}.no_parameter();
    }

    "your backend" {
        /// The name or ARN of the EventBridge bus that gets [events](../guides/backend.md#events),
        /// such as `default`.
        PAWL_EVENT_BUS = OptionalText { expected: "the name or ARN of an event bus" }
            .empty_means("no bus")
            .max_length(256)
            .pattern(r"((arn:aws[a-z-]*:events:[a-z0-9-]+:\d{12}:event-bus/)?[A-Za-z0-9._-]+)?")
            .stack_note("The bus must be in this Region.")
            .passed_by_hand();

        /// The URL of your [webhook](../guides/backend.md#webhooks), which gets each event. It needs
        /// `PAWL_WEBHOOK_SECRET_ARN` on a stack.
        PAWL_WEBHOOK_URL = RawText { default: "" }
            .empty_means("no webhook")
            .max_length(256)
            .pattern(BACKEND_URL)
            .omitted_by_default();

        /// The secret that signs the calls to the sign-up hook and to the webhook. It is `whsec_`
        /// and then at least 24 random bytes in base64.
        ///
        /// During a rotation, give the old and the new secret with a space between.
        PAWL_WEBHOOK_SECRET = SecretText {}
            .omitted_by_default();

        /// The Bearer token of [the admin API](../guides/backend.md) on `pawl serve`. A deployed
        /// function never accepts it. On a stack, set `AdminApi=true` instead.
        PAWL_ADMIN_TOKEN = RawText { default: "" }.empty_means("no admin API").no_parameter();
    }

    "mail and pages" {
        /// The sender of [mails](../guides/mail.md), such as `no-reply@example.com` or
        /// `Acme <no-reply@example.com>`.
        PAWL_MAIL_FROM = OptionalText { expected: "an address with ASCII before its @, alone or as in `Acme <no-reply@acme.example>`" }
            .empty_means("no mail")
            .max_length(128)
            .pattern(SENDER)
            .stack_note("Write the domain in lower case.")
            .passed_by_hand();

        /// The URL of [an SMTP server](../guides/mail.md#smtp) that sends the mails instead of SES.
        PAWL_SMTP_URL = SecretText {}.empty_means("SES");

        /// Your own [wording for the mails](../guides/mail.md#wording).
        PAWL_MAIL_WORDING = SecretText {}.empty_means("the built-in wording");

        /// [The languages](../guides/languages.md) of the pages and the mails, separated by commas.
        /// The first is for people who want none of them.
        ///
        /// Pawl has `en`, `de`, `fr`, `es`, `pt`, `ru`, `uz`, `ja`, `zh` and `ar`, and `pawl serve`
        /// offers them all.
        PAWL_LANGUAGES = Text { default: "en", expected: "language tags with commas between, such as en,de" }
            .max_length(96)
            .pattern(r"[a-z]{2,3}(-[A-Za-z0-9]{2,8})*(, ?[a-z]{2,3}(-[A-Za-z0-9]{2,8})*)*")
            .omitted_by_default();

        /// Whether people may log in by a link or a code in a mail, and sign up without a password.
        PAWL_EMAIL_LOGIN = Switch { default: false };

        /// The secret that protects [mailed codes](../guides/mail.md#codes-in-place-of-links). It is
        /// random text of at least 32 bytes, and must differ from the access and refresh secrets.
        ///
        /// On a stack, set `EmailCodes=true`, which creates this secret. `pawl serve` keeps one in
        /// its data folder.
        PAWL_EMAIL_CODE_SECRET = SecretKeys {}.empty_means("no codes").no_parameter();

        /// Where the links in mails lead. Set it if your app has its own page for them.
        ///
        /// Pawl never takes this URL from a request.
        PAWL_LINK_URL = Text { default: "/ui/link", expected: PAGE }
            .max_length(256)
            .pattern(PAGE_URL);

        /// Your app's name, which mails and pages show.
        PAWL_APP_NAME = OptionalText { expected: "one line of at most 64 characters" }
            .empty_means("the app's host")
            .max_length(64)
            .pattern(r"[^\x00-\x1f\x7f-\x9f]*");

        /// Your app's URL. People go there after a login that has no `returnTo`.
        PAWL_APP_URL = OptionalText { expected: "an http or https URL" }
            .max_length(256)
            .pattern(WEB_URL);

        /// The URL of your app's logo, which mails and pages show.
        PAWL_LOGO_URL = OptionalText { expected: "an http or https URL" }
            .max_length(256)
            .pattern(WEB_URL);

        /// The colour of buttons in mails and pages, in hex.
        PAWL_ACCENT_COLOR = Text { default: "#2f5bd6", expected: "a colour such as #2f5bd6" }
            .pattern("#?([0-9A-Fa-f]{3}){1,2}");

        /// Your own [words for the hosted pages](../guides/languages.md#changing-a-word), as JSON by
        /// language.
        PAWL_PAGE_WORDS = SecretText {}.empty_means("the built-in words")
            .omitted_by_default();

        /// Your own [CSS for the hosted pages](../guides/pages.md#your-own-css), which follows the
        /// built-in styles.
        PAWL_PAGE_CSS = SecretText {}.empty_means("only the built-in styles")
            .omitted_by_default();
    }

    "factors" {
        /// The secret that encrypts TOTP seeds. It is random text of at least 32 bytes, and must
        /// differ from the access and refresh secrets.
        ///
        /// If it is in a file or in Secrets Manager, Pawl reads it when it is first needed.
        /// On a stack, set `Totp=true`, which creates this secret.
        PAWL_FACTOR_SECRET = SecretKeys {}.empty_means("no TOTP").no_parameter();

        /// [The domain that passkeys belong to](../guides/factors.md#switching-them-on). It must be
        /// the host of the issuer, of `PAWL_APP_URL` or of an allowed origin, or a domain above
        /// that host. Passkeys stop working if you change it.
        PAWL_PASSKEY_RP_ID = OptionalText { expected: "a domain name, such as example.com" }
            .empty_means("no passkeys")
            .max_length(64)
            .pattern(r"(((xn--)?[a-z0-9]+(-[a-z0-9]+)*\.)*(xn--)?[a-z][a-z0-9]*(-[a-z0-9]+)*)?");

        /// The roles that must log in with two factors, separated by commas, or `*` for all roles.
        ///
        /// Upper and lower case are the same. TOTP must be on, so that these users can enrol.
        PAWL_SECOND_FACTOR_ROLES = Text { default: "", expected: "roles with commas between, or *" }
            .max_length(96)
            .pattern(r"[ -+\--~]{0,64}(,[ -+\--~]{0,64})*")
            .stack_note("It needs Totp.");
    }

    "providers" {
        /// [The list of providers](../guides/providers.md#setting-them-up) that people may log in
        /// with, such as Google, Apple, Microsoft or GitHub, in JSON.
        PAWL_PROVIDERS = SecretText {}.empty_means("no providers");

        /// Where a login at a provider leads when it fails or needs a second factor. Set it if your
        /// app has its own login page.
        PAWL_LOGIN_URL = Text { default: "/ui/login", expected: PAGE }
            .max_length(256)
            .pattern(PAGE_URL);
    }

    "OAuth" {
        /// Whether Pawl is [an OpenID provider](../guides/oauth.md), which other apps can log in with.
        /// It needs the hosted pages.
        ///
        /// `pawl serve` switches it on by default.
        PAWL_OAUTH = Switch { default: false }.passed_by_hand();

        /// The secret that encrypts the RSA key of ID tokens. It is random text of at least 32 bytes.
        ///
        /// A stack and `pawl serve` create it.
        PAWL_ID_TOKEN_SECRET = SecretKeys {}.no_parameter();
    }

    "imported users" {
        /// [The peppers and signer keys](import.md#hash-keys) of imported password hashes.
        ///
        /// On a stack, set `HashKeys=true`, which creates this secret.
        PAWL_HASH_KEYS = SecretText {}.no_parameter();

        /// An app client of [the Cognito pool that users move from](../guides/migrate.md#from-cognito).
        /// The client must allow `USER_PASSWORD_AUTH`.
        ///
        /// To use an emulator, also set `AWS_ENDPOINT_URL_COGNITO_IDENTITY_PROVIDER`.
        PAWL_COGNITO_CLIENT_ID = OptionalText { expected: "the id of an app client" }
            .max_length(32)
            .pattern(r"[\w+]*")
            .passed_by_hand();

        /// The Region of the Cognito pool.
        PAWL_COGNITO_REGION = OptionalText { expected: "a Region, such as eu-west-1" }
            .empty_means("Pawl's own `AWS_REGION`")
            .max_length(16)
            .pattern("[a-z0-9-]*")
            .passed_by_hand();

        /// The secret of the Cognito app client, if it has one.
        PAWL_COGNITO_CLIENT_SECRET = SecretText {}.passed_by_hand();
    }

    "rate limits" {
        /// Limits wrong passwords for one email from one IP address.
        PAWL_FAILURES_PER_EMAIL_AND_ADDRESS = RateLimit { attempts: 10, seconds: 900 };

        /// Limits wrong passwords from one IP address.
        ///
        /// On a separate counter, it also limits provider logins from that IP address in which the
        /// provider refuses the authorization code.
        PAWL_FAILURES_PER_ADDRESS = RateLimit { attempts: 100, seconds: 900 };

        /// Limits wrong passwords for one email.
        ///
        /// It does not block an IP address from which the owner has logged in within 90 days, with
        /// the current password.
        PAWL_FAILURES_PER_EMAIL = RateLimit { attempts: 100, seconds: 3600 };

        /// Limits wrong passwords that come with one [device token](api.md#the-device-token).
        ///
        /// Such a login counts against no other limit.
        PAWL_FAILURES_PER_DEVICE = OptionalRateLimit {}
            .empty_means("the same as `PAWL_FAILURES_PER_EMAIL_AND_ADDRESS`");

        /// Limits wrong second-factor codes for one account.
        ///
        /// Each kind of first factor has its own counter. If the guessing goes on,
        /// [the waits grow longer](factors.md). A correct recovery code is always accepted.
        PAWL_WRONG_CODES_PER_USER = RateLimit { attempts: 10, seconds: 900 };

        /// Limits wrong mailed codes for one email, over all its challenges.
        ///
        /// If the guessing goes on, [the waits grow longer](mail.md#codes). Links work meanwhile.
        PAWL_WRONG_CODES_PER_EMAIL = RateLimit { attempts: 20, seconds: 3600 }
            .omitted_by_default();

        /// Limits registrations from one IP address.
        ///
        /// An attempt to register a taken email counts too, and so does a new account from a provider.
        PAWL_REGISTRATIONS_PER_ADDRESS = RateLimit { attempts: 100, seconds: 3600 };

        /// Limits mails of one kind to one email.
        ///
        /// Past the limit, a request still gets its 202, but no mail is sent. Notices to a verified
        /// email have no limit.
        PAWL_MAILS_PER_EMAIL = RateLimit { attempts: 5, seconds: 3600 };

        /// Limits requests for one kind of link from one IP address.
        ///
        /// The kinds are sign-up, reset, login, verification and change of email.
        PAWL_MAILS_PER_ADDRESS = RateLimit { attempts: 100, seconds: 3600 };

        /// How often one session may be refreshed in a minute. With 0, there is no limit.
        PAWL_REFRESHES_PER_MINUTE = Number { default: 60, least: 0, most: 1_000_000 }
            .pattern(r"\d{1,6}")
            .only_for(&["refresh"]);

        // The parameter is not `NoEcho`, because `sam deploy --guided` ignores the default of such
        // a parameter and takes no empty answer.
        /// Behind CloudFront, 32 or more random characters that your distribution sends in the
        /// `X-Pawl-Proxy-Secret` header. If the header matches, rate limits use the IP address in
        /// `CloudFront-Viewer-Address`.
        PAWL_PROXY_SECRET = RawText { default: "" }
            .pattern("([!-~]{32,})?")
            .stack_note("Give a Secrets Manager reference to keep the value out of sight.");
    }
}

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Registration {
    Closed,
    Open,
    Verified,
}

const BINDING_POLICIES: &[(&str, BindingPolicy)] = &[
    ("optional", OPTIONAL),
    ("pages", BindingPolicy { on_pages: true, ..OPTIONAL }),
    ("native", BindingPolicy { required_of_native: true, ..OPTIONAL }),
    ("pages+native", BindingPolicy { on_pages: true, required_of_native: true, ..OPTIONAL }),
    (
        "required",
        BindingPolicy { on_pages: true, required_of_native: true, required_of_browsers: true },
    ),
];
const OPTIONAL: BindingPolicy =
    BindingPolicy { on_pages: false, required_of_native: false, required_of_browsers: false };

/// The functions that can find a refresh token to be a retry or a reuse.
const CHECKING_REFRESH_TOKENS: &[&str] = &["account", "oauth", "refresh"];

const TABLE_NAME: &str = "the name or ARN of a DynamoDB table";
const PAGE: &str = "a URL, or a path on Pawl's origin, with no #";

/// The functions refuse a `*` under any public suffix. This pattern knows only the likeliest ones.
const ORIGINS: &str = r"(?!.*(//xn--[\w-]*\*|\*[\w-]*\.(amplifyapp\.com|cloudfront\.net|co\.uk|fly\.dev|github\.io|herokuapp\.com|netlify\.app|onrender\.com|pages\.dev|vercel\.app|web\.app|workers\.dev)([:/, ]|$)))( *([A-Za-z][A-Za-z0-9+.-]*://[^/*?#@, ]+|https?://[a-z0-9-]*\*[a-z0-9-]*(\.[a-z0-9-]+)+\.[a-z][a-z0-9-]*(:[1-5]?\d{1,4})?)/? *(,|$))*";
/// The domain must be in the form that the function sends, because IAM compares the sender as text.
const SENDER: &str = r"([\w+-]+(\.[\w+-]+)*@((xn--)?[a-z0-9]+(-[a-z0-9]+)*\.)+(xn--)?[a-z][a-z0-9]+|[^<>\x00-\x1f\x7f-\x9f]*<[\w+-]+(\.[\w+-]+)*@((xn--)?[a-z0-9]+(-[a-z0-9]+)*\.)+(xn--)?[a-z][a-z0-9]+>)?";
const PAGE_URL: &str =
    r"https?://([A-Za-z0-9-]+\.)*[A-Za-z][A-Za-z0-9-]*(:[1-5]?\d{1,4})?(/[!$-~]*)?|/\w[!$-~]*";
const WEB_URL: &str =
    r"(https?://([A-Za-z0-9-]+\.)*[A-Za-z][A-Za-z0-9-]*(:[1-5]?\d{1,4})?(/[!-~]*)?)?";
