//! The other forms in which the known systems give their users: APIs, SDKs and older versions.

use pawl_tests::totp_code;
use serde_json::{Value, json};

use super::details::imported;
use super::{PASSWORD, SIGNER_KEY, export, flags_for, import, shell};
use crate::import::HASH;

const SEED: &str = "JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP";

/// The hash and the salt of [`PASSWORD`].
fn firebase_hash() -> [String; 2] {
    let file: Value = serde_json::from_str(&export("firebase.json")).unwrap();
    ["passwordHash", "salt"].map(|name| file["users"][0][name].as_str().unwrap().to_owned())
}

#[test]
fn clerks_json_with_emails_between_bars_is_read() {
    let user = json!({
        "id": "user_1", "email_addresses": "pat@example.com|old@example.com", "totp_secret": null,
        "password_digest": HASH, "password_hasher": "bcrypt", "public_metadata": { "role": "admin" },
    });
    let csv = format!(
        "id,email_addresses,password_digest,password_hasher,public_metadata\n\
         user_1,pat@example.com|old@example.com,{HASH},bcrypt,\"{{\"\"role\"\":\"\"admin\"\"}}\"\n"
    );
    for file in [json!([user]).to_string(), csv] {
        let (users, said) = imported(file, "");
        let found = ["id", "role", "passwordHash", "emailVerified"].map(|name| &users["pat"][name]);
        assert_eq!(json!(found), json!(["user_1", "admin", HASH, false]));
        assert!(said.contains("pat@example.com had another email, old@example.com"), "{said}");
    }
    assert!(imported(export("clerk.csv"), "").1.contains("another email, old0@example.com"));
}

#[test]
fn clerks_api_and_sdk_give_the_primary_email_the_ban_and_the_identities() {
    let email = |id: &str, status: &str| json!({ "id": id, "email_address": format!("{id}@example.com"), "verification": { "status": status, "expire_at": 1_600_000_000_000_u64 } });
    let api = json!([
        {
            "id": "user_1", "primary_email_address_id": "pat", "banned": false, "locked": false,
            "email_addresses": [email("old", "unverified"), email("pat", "verified")],
            "lockout_expires_in_seconds": null, "delete_self_enabled": true, "password_enabled": true,
            "external_accounts": [
                { "object": "google_account", "google_id": "107" },
                { "provider": "oauth_github", "provider_user_id": "58", "verification": { "status": "verified" } },
                { "provider": "oauth_apple", "provider_user_id": "9", "verification": { "status": "failed" } },
            ],
        },
        {
            "id": "user_2", "primary_email_address_id": "sam", "banned": true,
            "email_addresses": [email("other", "verified"), email("sam", "unverified")],
        },
    ]);
    let sdk = json!({ "data": api, "totalCount": 2 })
        .to_string()
        .replace("primary_email_address_id", "primaryEmailAddressId")
        .replace("email_address", "emailAddress")
        .replace("external_accounts", "externalAccounts")
        .replace("provider_user_id", "externalId");
    for file in [api.to_string(), sdk] {
        import(&shell(), &file, "").fails(2, "User exports");
        let (users, _) = imported(file, "--column hash=");
        let standing = |name: &str| [&users[name]["emailVerified"], &users[name]["disabled"]];
        assert_eq!(
            json!([standing("pat"), standing("sam")]),
            json!([[true, false], [false, true]])
        );
        let identities = users["pat"]["pawlIdentities"].as_array().unwrap();
        assert_eq!(Vec::from_iter(identities.iter().map(|it| &it["subject"])), ["107", "58"]);
    }
}

#[test]
fn firebases_admin_sdk_gives_what_its_cli_does() {
    let [hash, salt] = firebase_hash();
    let metadata = json!({ "creationTime": "Sun, 13 Sep 2020 12:26:40 GMT", "lastSignInTime": "Tue, 14 Nov 2023 22:13:20 GMT" });
    let user = json!({
        "uid": "fb0", "email": "active@example.com", "emailVerified": true, "disabled": false,
        "passwordHash": hash.replace('/', "_").replace('+', "-"), "passwordSalt": salt,
        "displayName": "Doe, Zoë", "metadata": metadata,
        "customClaims": { "role": "admin", "tenant": "acme" },
        "tokensValidAfterTime": "Tue, 14 Nov 2023 22:13:20 GMT",
        "providerData": [{ "uid": "active@example.com", "providerId": "password" }],
    });
    let social = json!({
        "uid": "fb3", "email": "passwordless@example.com", "emailVerified": true,
        "displayName": "Doe, Zoë", "metadata": metadata,
        "providerData": [{ "uid": "107691503500061507151", "providerId": "google.com" }],
    });
    let (users, _) = imported(json!({ "users": [user, social] }), flags_for("firebase"));
    let (expected, _) = imported(export("firebase.json"), flags_for("firebase"));
    for name in ["active", "passwordless"] {
        assert_eq!(users[name], expected[name]);
    }
}

#[test]
fn cognitos_users_keep_their_passwords_in_a_csv_and_in_lower_case() {
    // The files below have no times.
    let flags = "--column created=";
    let expected = imported(export("cognito.json"), flags).0["active"].clone();
    for file in [
        "cognito:username,sub,email,email_verified,custom:tenant\nactive,c0-0,active@example.com,true,acme\n".to_owned(),
        "Username,UserStatus,Enabled,sub,email,email_verified,custom:tenant\nactive,CONFIRMED,True,c0-0,active@example.com,true,acme\n".to_owned(),
        "USERNAME,User Status,SUB,Email,Email Verified,custom:tenant\nactive,CONFIRMED,c0-0,active@example.com,TRUE,acme\n".to_owned(),
        export("cognito.json").replace("\"Name\"", "\"name\"").replace("\"Value\"", "\"value\""),
    ] {
        assert_eq!(imported(&file, flags).0["active"], expected, "{file}");
    }
    let with_phone = export("cognito.json").replace("custom:tenant", "phone_number");
    assert!(imported(with_phone, "").1.contains("\"Attributes.phone_number\""));
}

#[tokio::test]
async fn passwords_that_worked_there_work_here() {
    let [hash, salt] = firebase_hash();
    let clerk = |hasher: &str, digest: &str| json!({ "primary_email_address": "EMAIL", "password_hasher": hasher, "password_digest": format!("{hasher}$1000$0001020304050607${digest}") });
    let bcrypt = "$2a$04$Ybu0yNWYVV4Fin556xqBheidXyF7EeaK6okyQ6X6lgNthxQ0g.DV2";
    let sha1 = "b2e76ff5e85e86f49c7fb4b7a94df6e011fa315829426069f39bf316b18b3f76";
    let sha512 = "9556a8a5f81e0765c30a107dfb73ef056ba69f5e44e27620f14ce6e96a79d4ec1877ad38ba6746d287240135914eb8ab67cfd29e921c9fabee806b786d7c991a";
    let rows = [
        clerk("pbkdf2_sha1", sha1),
        clerk("pbkdf2_sha1", &format!("{sha1}$32")),
        clerk("pbkdf2_sha512_hex", sha512),
        json!({ "aud": "authenticated", "email": "EMAIL", "encrypted_password": format!("$fbscrypt$v=1,n=14,r=8,p=1,ss=Bw==,sk={SIGNER_KEY}${salt}${hash}") }),
        json!({ "username": "a", "email": "EMAIL", "credentials": [{
            "type": "password", "algorithm": "pbkdf2-sha256", "hashIterations": 1000, "salt": "AAECAwQFBgc=",
            "hashedSaltedValue": "Tlsg1sQkRcXLiMfVNxQzrZf54ub8TrLjU3Pp5l4Ih3NZu8iEeO+dmibA/k0nM9UsPEFZUK8RnV0JVinVtOnnNQ==",
        }] }),
        json!({ "id": "1", "email": "EMAIL", "accounts": [{ "provider_id": "credential", "account_id": "1", "password": bcrypt }] }),
        json!({ "email": "EMAIL", "password": format!("\\x{}", hex::encode(bcrypt)) }),
        json!({ "email": "EMAIL", "password": format!("b'{bcrypt}'") }),
    ];
    let shell = shell();
    let server = shell.serve();
    let mut failed = Vec::new();
    for (number, row) in rows.iter().enumerate() {
        // Two dots in a row cannot be delivered to, but other systems take them.
        let email = format!("user..{number}@example.com");
        let done = import(&shell, row.to_string().replace("EMAIL", &email), "");
        if server.login(&email, PASSWORD).await.status != 200 {
            failed.push((row, done.stderr));
        }
    }
    assert!(failed.is_empty(), "{failed:#?}");
}

#[tokio::test]
async fn seeds_that_worked_there_work_here() {
    let clerk = |seed: &str| json!({ "primary_email_address": "EMAIL", "password_hasher": "bcrypt", "password_digest": HASH, "totp_secret": seed });
    let factor = |status: &str, seed: &str| json!({ "factor_type": "totp", "status": status, "secret": seed });
    let cases = [
        (clerk(&format!("otpauth://totp/Shop:pat?issuer=Shop&secret={SEED}&digits=6")), SEED),
        // The last letter has two bits to spare, which authenticator apps ignore.
        (clerk("jbsw-y3dp-ehpk-3pxp-jbsw-y3dp-eh"), "JBSWY3DPEHPK3PXPJBSWY3DPEE"),
        (
            json!({ "aud": "authenticated", "email": "EMAIL", "encrypted_password": HASH, "factors": [factor("unverified", "GEZDGNBVGY3TQOJQ"), factor("verified", SEED)] }),
            SEED,
        ),
        (
            json!([
                { "model": "auth.user", "pk": 1, "fields": { "email": "EMAIL", "password": HASH } },
                { "model": "mfa.authenticator", "pk": 1, "fields": { "user": 1, "type": "totp", "data": { "secret": SEED } } },
            ]),
            SEED,
        ),
    ];
    let shell = shell();
    let server = shell.serve();
    for (number, (file, seed)) in cases.into_iter().enumerate() {
        let email = format!("user{number}@example.com");
        import(&shell, file.to_string().replace("EMAIL", &email), "").succeeds();
        let challenge = server.login(&email, "hunter2").await.challenge();
        let now = std::time::UNIX_EPOCH.elapsed().unwrap().as_secs();
        server.second_factor(&challenge, &totp_code(seed, now)).await.is(200);
    }
}

#[test]
fn a_databases_own_spelling_of_a_value_is_understood() {
    let long_id = format!("auth0|{}", "x".repeat(70));
    let cases = [
        (
            json!({ "hash": HASH, "emailVerified": { "$date": "2020-01-02T03:04:05Z" } }),
            "",
            "emailVerified",
            json!(true),
        ),
        (
            json!({ "hash": HASH, "confirmed_at": { "$date": { "$numberLong": "1600000000000" } } }),
            "",
            "emailVerified",
            json!(true),
        ),
        (
            json!({ "_id": { "$oid": "5d" }, "accounts": [{ "providerId": "credential", "accountId": "5d", "password": HASH }] }),
            "",
            "id",
            json!("5d"),
        ),
        (
            json!({ "SecurityStamp": "x", "PasswordHash": {}, "LockoutEnd": {} }),
            "",
            "disabled",
            json!(false),
        ),
        (
            json!({ "aud": "authenticated", "encrypted_password": "null" }),
            "",
            "disabled",
            json!(false),
        ),
        (
            json!({ "user_id": long_id, "app_metadata": {}, "email_verified": true, "password_hash": HASH }),
            "--column id=",
            "passwordHash",
            json!(HASH),
        ),
    ];
    let mut wrong = Vec::new();
    for (mut row, flags, field, expected) in cases {
        row["email"] = "pat@example.com".into();
        let shell = shell();
        let done = import(&shell, row.to_string(), flags);
        if json!(super::users(&shell))["pat"][field] != expected {
            wrong.push((row, done.stderr));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
    let wordpress = json!({ "user_email": "pat@example.com", "user_pass": HASH, "roles": { "editor": true, "author": false } });
    assert_eq!(imported(wordpress, "").0["pat"]["role"], "editor");
}
