//! What must hold of each of Pawl's own parsers, for any bytes at all. The fuzzer and the property
//! tests both call these.

mod credentials;
mod oauth;

use std::io::Cursor;
use std::sync::LazyLock;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use pawl_cli::import::read::{Entry, entries};
use pawl_core::http::{MAX_BODY_BYTES, routes, tokens_in_cookie};
use pawl_core::keys::{AccessKey, RefreshKey, Ring};
use pawl_core::lambda::event;
use pawl_core::model::{Email, SessionId, UserId};
use pawl_core::password::{Match, Password, PasswordHash};
use pawl_core::settings::{Settings, Variables};
use pawl_core::time::Timestamp;
use pawl_core::token::RefreshToken;
use pawl_hashes::Keys;
use pawl_verify::{Expected, KeySet};

use crate::{ACCESS_SECRET, ISSUER, REFRESH_SECRET};

pub type Check = fn(&[u8]);

pub const TARGETS: [(&str, Check); 7] = [
    ("tokens", tokens),
    ("cookies", cookies),
    ("events", events),
    ("import", import),
    ("hashes", hashes),
    ("credentials", credentials::check),
    ("oauth", oauth::check),
];

static REFRESH: LazyLock<Ring<RefreshKey>> = LazyLock::new(|| Ring::parse(REFRESH_SECRET).unwrap());
static ACCESS: LazyLock<Ring<AccessKey>> = LazyLock::new(|| Ring::parse(ACCESS_SECRET).unwrap());
static SETTINGS: LazyLock<Settings> = LazyLock::new(|| {
    Settings::read(Variables(&|name| (name == "PAWL_ISSUER").then(|| ISSUER.to_owned()))).unwrap()
});

/// Nothing opens as a token but the very text that was issued, and nothing unsigned passes as a proof.
fn tokens(input: &[u8]) {
    let (user, session) = (UserId::parse("pat").unwrap(), SessionId([1; 16]));
    let issued = RefreshToken::first(REFRESH.signer(Timestamp(0)), user, session, [2; 32]);
    // The input as it is, and as a change to the bytes of a real token.
    let (prefix, encoded) = issued.expose().split_at("pawl_rt1_".len());
    let mut bytes = URL_SAFE_NO_PAD.decode(encoded).unwrap();
    bytes.resize(bytes.len().max(input.len()), 0);
    bytes.iter_mut().zip(input).for_each(|(byte, change)| *byte ^= change);
    let text = String::from_utf8_lossy(input);
    for text in [&text, &*format!("{prefix}{}", URL_SAFE_NO_PAD.encode(bytes))] {
        assert_eq!(RefreshToken::open(text, &REFRESH).is_ok(), text == issued.expose());
    }

    // The input as a whole JWT, and as the header and the claims of one.
    let (header, claims) = text.split_once('\n').unwrap_or((&text, "{}"));
    let header = header.replace("KID", ACCESS.keys()[0].public().common.key_id.as_ref().unwrap());
    let parts = [header.as_bytes(), claims.as_bytes(), &[7; 64]];
    let keys = KeySet::new(ACCESS.keys().iter().map(AccessKey::public));
    let expected = Expected { issuer: ISSUER, audience: "pawl", leeway_seconds: 0 };
    for text in [&text, &*parts.map(|part| URL_SAFE_NO_PAD.encode(part)).join(".")] {
        let token = pawl_verify::bearer(Some(text)).unwrap_or(text);
        assert!(keys.check(token, expected, 0).is_err());
        let request = pawl_dpop::Expected::new("POST", ISSUER, Some("token"));
        assert!(pawl_dpop::Proof::check(&[text], &request).is_err());
    }
}

/// Whatever other cookies there are, before it or after it, ours is found.
fn cookies(input: &[u8]) {
    let others = String::from_utf8_lossy(input);
    let ours = "__Secure-refreshToken=pawl_rt1_ours";
    let found = |header: &str| -> Vec<String> {
        tokens_in_cookie(&SETTINGS.cookie, header).map(str::to_owned).collect()
    };
    let alone = found(&others);
    assert!(alone.iter().all(|token| !token.is_empty() && others.contains(token)));
    let around = [&alone[..], &["pawl_rt1_ours".to_owned()], &alone].concat();
    assert_eq!(found(&format!("{others}; {ours}; {others}")), around);
}

/// An event is refused or read, and its body cannot grow past the limit by being decoded.
fn events(input: &[u8]) {
    let text = String::from_utf8_lossy(input);
    if let Ok((_, request)) = event::parse(&text) {
        let size = request.body.as_ref().map_or(0, Vec::len);
        assert!(size <= text.len() && (size <= MAX_BODY_BYTES + 2 || size < text.len()));
        assert!(
            routes::Target::of(&request.path).is_none()
                || request.path.starts_with(routes::BASE_PATH)
        );
    }
}

/// A file ends, its lines are reported in order, and each row that passes is valid and new.
fn import(input: &[u8]) {
    // Firebase's hashes need a file of parameters. Without them, the rest of its rows is still read.
    let without_hashes = || entries(Cursor::new(input), None, vec!["hash=".parse().unwrap()]);
    let Ok(entries) = entries(Cursor::new(input), None, Vec::new()).or_else(|_| without_hashes())
    else {
        return;
    };
    let (mut last, mut emails) = (1, Vec::new());
    for (count, entry) in entries.map_while(Result::ok).enumerate() {
        assert!(count <= input.len() + 12, "more entries than bytes");
        if let Entry::Row { line, .. } | Entry::Refused { line, .. } = entry {
            assert!((last..=input.len() as u64 + 1).contains(&line));
            last = line;
        }
        if let Entry::Row { row, .. } = entry {
            // What is stored must come back as itself from an export.
            let again = Email::parse(row.email.as_str()).unwrap();
            assert_eq!((again.as_str(), again.key()), (row.email.as_str(), row.email.key()));
            assert!(PasswordHash::import(row.hash.expose()).unwrap() == row.hash);
            assert!(!emails.contains(&again.key().to_owned()));
            emails.push(again.key().to_owned());
        }
    }
}

/// A hash that is taken is short and of a known kind. If it is cheap, a login can check it, and finds
/// another password wrong.
fn hashes(input: &[u8]) {
    let text = String::from_utf8_lossy(input);
    if let Ok(keys) = Keys::parse(&text) {
        assert_eq!(Keys::parse(&keys.to_json()).unwrap().to_json(), keys.to_json());
    }
    let Ok(hash) = PasswordHash::import(&text) else { return };
    let kind = hash.foreign_kind();
    assert!(kind != Some("unknown") && (text.len() <= 512 || text.contains("$argon2")));
    let mut numbers = text.split(['$', ':', ',', '=']).filter_map(|part| part.parse::<u64>().ok());
    let is_cheap = matches!(kind, Some("PBKDF2" | "scrypt"))
        && text.contains('$')
        && numbers.all(|it| it <= 1024);
    if is_cheap {
        assert_eq!(hash.check(&Password::parse("no seed has this").unwrap()).unwrap(), Match::No);
    }
}
