//! The names, pictures, languages and times that an import brings, and that an export keeps.

use super::*;

const PICTURE: &str = "https://example.com/anna.png";
const CREATED: &str = "2021-03-04T05:06:07.000Z";
const CREATED_MS: u64 = 1_614_834_367_000;
const LOGIN: &str = "2024-12-31T23:59:00.500Z";
const LOGIN_MS: u64 = 1_735_689_540_500;
const FIELDS: [&str; 5] = ["name", "picture", "locale", "createdAt", "lastLoginAt"];

fn profile(user: &Value) -> Value {
    Value::from_iter(FIELDS.map(|field| user[field].clone()))
}

/// Each system, a user as it exports them, and the fields that it does not have.
fn rows() -> [(&'static str, Value, &'static str); 11] {
    let email = "anna@example.com";
    let attributes = [
        ("sub", "c0"),
        ("email", email),
        ("given_name", "Anna"),
        ("family_name", "Müller"),
        ("picture", PICTURE),
        ("locale", "de-AT"),
    ];
    let attributes = attributes.map(|(name, value)| json!({ "Name": name, "Value": value }));
    [
        (
            "auth0",
            json!({ "user_id": "auth0|1", "email": email, "name": email, "given_name": "Anna", "family_name": "Müller",
                "picture": PICTURE, "user_metadata": { "locale": "de-AT" }, "created_at": CREATED, "last_login": LOGIN }),
            "",
        ),
        (
            "betterauth",
            json!({ "id": "1", "email": email, "name": "Anna Müller", "image": PICTURE, "createdAt": CREATED }),
            "locale lastLoginAt",
        ),
        (
            "clerk",
            json!({ "id": "1", "primary_email_address": email, "first_name": "Anna", "last_name": "Müller",
                "image_url": PICTURE, "locale": "de-AT", "created_at": CREATED_MS, "last_sign_in_at": LOGIN_MS }),
            "",
        ),
        (
            "cognito",
            json!({ "Username": "anna", "Attributes": attributes, "UserCreateDate": 1_614_834_367.0 }),
            "lastLoginAt",
        ),
        (
            "django",
            json!({ "model": "auth.user", "pk": 1, "fields": { "email": email, "password": "!", "first_name": "Anna",
                "last_name": "Müller", "date_joined": CREATED, "last_login": LOGIN } }),
            "picture locale",
        ),
        (
            "firebase",
            json!({ "localId": "1", "email": email, "displayName": "Anna Müller", "photoUrl": PICTURE,
                "createdAt": CREATED_MS.to_string(), "lastSignedInAt": LOGIN_MS.to_string() }),
            "locale",
        ),
        (
            "firebase",
            json!({ "uid": "1", "email": email, "displayName": "Anna Müller", "photoURL": PICTURE,
                "metadata": { "creationTime": "Thu, 04 Mar 2021 05:06:07 GMT", "lastSignInTime": null } }),
            "locale lastLoginAt",
        ),
        (
            "keycloak",
            json!({ "id": "1", "email": email, "firstName": "Anna", "lastName": "Müller",
                "createdTimestamp": CREATED_MS, "attributes": { "locale": ["de-AT"], "picture": [PICTURE] } }),
            "lastLoginAt",
        ),
        (
            "supabase",
            json!({ "id": "1", "email": email, "created_at": "2021-03-04 06:06:07+01",
                "raw_user_meta_data": { "full_name": "Anna Müller", "avatar_url": PICTURE, "last_login": LOGIN } }),
            "locale lastLoginAt",
        ),
        (
            "plain",
            json!({ "email": email, "name": { "first": "Anna", "last": "Müller" }, "avatar": PICTURE, "language": "de_at",
                "createdAt": { "$date": CREATED }, "lastLogin": "2024-12-31 23:59:00.5 UTC" }),
            "",
        ),
        (
            "plain",
            json!({ "email": email, "Full Name": "Anna Müller", "created_at": 0 }),
            "picture locale createdAt lastLoginAt",
        ),
    ]
}

#[test]
fn each_system_brings_the_profile_and_the_times_that_it_has() {
    for (system, row, lacks) in rows() {
        let shell = shell();
        let done = import(&shell, row.to_string(), &format!("--from {system} --column hash="));
        assert!(done.succeeds().stderr.contains("For the profile, it takes"), "{done:#?}");
        assert!(!done.stderr.contains("is dropped"), "{done:#?}");
        let all = ["Anna Müller", PICTURE, "de-AT", CREATED, LOGIN];
        let expected =
            FIELDS.iter().zip(all).map(|(it, value)| (!lacks.contains(it)).then_some(value));
        assert_eq!(profile(&users(&shell)["anna"]), Value::from_iter(expected), "{system}");
    }
}

#[test]
fn auth0s_apostrophes_are_no_part_of_a_name() {
    let shell = shell();
    let file = format!("Id,Email,Name,Picture\n'auth0|1,'anna@example.com,'Anna,'{PICTURE}\n");
    import(&shell, file, "--column hash=").succeeds();
    assert_eq!(profile(&users(&shell)["anna"]), json!(["Anna", PICTURE, null, null, null]));
}

#[test]
fn a_bad_value_is_dropped_and_reported_and_refuses_nobody() {
    let shell = shell();
    let file = format!(
        "email,password,name,display_name,avatar,locale,created_at,last_login\n\
         a@example.com,,{},,a.png,English,01/02/2024,2999-01-01\n\
         b@example.com,,\"Bea\nLee\",,http://example.com/b.png,None,2021-03-04 05:06:07,\n",
        "x".repeat(200)
    );
    let done = import(&shell, file, "");
    assert_eq!(done.succeeds().stdout, "2 imported, 0 already there, 0 refused.\n");
    for note in [
        "In line 2: \"name\" is cut to 128 characters.",
        "In 2 rows, from line 2: \"avatar\" is dropped, because it is no https URL",
        "In line 2: \"locale\" is dropped",
        "In line 2: \"created_at\" is dropped, because it is no time",
        "In line 2: \"last_login\" is dropped, because it is in the future.",
        "In line 3: \"created_at\" has no time zone, and is read as UTC.",
    ] {
        assert!(done.stderr.contains(note), "{note}: {}", done.stderr);
    }
    let users = users(&shell);
    assert_eq!(profile(&users["a"]), json!(["x".repeat(128), null, null, null, null]));
    assert_eq!(profile(&users["b"]), json!(["Bea Lee", null, null, CREATED, null]));
}

#[test]
fn column_names_a_field_of_the_profile_or_leaves_it_out() {
    let row = json!({ "email": "a@example.com", "password": null, "name": "root", "locale": "de",
        "person": { "Vorname": "Anna", "Nachname": "Müller" }, "seit": CREATED });
    let shell = shell();
    import(&shell, row.to_string(), "--column name=Vorname").fails(2, "no row has \"Vorname\"");
    let flags = "--column first-name=person.Vorname --column last-name=person.Nachname \
                 --column locale= --column created=seit";
    import(&shell, row.to_string(), flags).succeeds();
    assert_eq!(profile(&users(&shell)["a"]), json!(["Anna Müller", null, null, CREATED, null]));
}

#[test]
fn a_user_who_is_there_without_a_profile_is_recognised_and_left_alone() {
    let shell = shell();
    let file = "email,password,name\na@example.com,,Anna\na@example.com,,Anne\n";
    let first = import(&shell, file, "--column name=");
    assert_eq!(first.succeeds().stdout, "1 imported, 1 already there, 0 refused.\n");
    let again = import(&shell, file, "");
    assert_eq!(again.succeeds().stdout, "0 imported, 2 already there, 0 refused.\n");
    assert_eq!(users(&shell)["a"]["name"], Value::Null);
}

#[test]
fn a_name_stays_text_in_an_export_and_comes_back_the_same() {
    #[rustfmt::skip]
    let names = [
        "=1+1", "@x", "-", "'t Hart", "NULL", "None", "=\"007\"", "<img src=x>", "https://example.com/win",
        "Lee, \"Pat\"; Jr|", "Banned", "$2b$10$x", "{}", "[\"a\"]", "{\"banned\":true}", "a\u{a0}b  c",
        "\u{fffd}", "山田 太郎", "0@example.com",
    ];
    let rows = names.iter().rev().enumerate().map(|(number, name)| {
        let is_whole = number % 2 == 0;
        let row = json!({ "email": format!("{number}@example.com"), "passwordHash": null, "pawlClaims": {},
            "name": name, "picture": "https://example.com/a,b.png", "locale": "pt-BR", "createdAt": CREATED,
            "lastLoginAt": is_whole.then_some(LOGIN), "termsAcceptedAt": is_whole.then_some(CREATED) });
        format!("{row}\n")
    });
    let old = shell();
    import(&old, String::from_iter(rows), "").succeeds();
    let before = users(&old);
    for (number, name) in names.iter().rev().enumerate() {
        assert_eq!(before[&number.to_string()]["name"], *name);
    }
    assert_eq!(before["0"]["termsAcceptedAt"], CREATED);

    for name in ["moved.jsonl", "moved.csv"] {
        let new = Shell::new();
        old.run(&format!("users export {name}")).succeeds();
        let done = new.run(&format!("users import {}", old.path(name).display()));
        assert!(!done.succeeds().stderr.contains("warning"), "{done:#?}");
        assert_eq!(users(&new), before);
    }
    let mut sheet = csv::Reader::from_path(old.path("moved.csv")).unwrap();
    let cells = Vec::from_iter(sheet.records().map(|row| row.unwrap()[9].to_owned()));
    assert!(cells.contains(&"'=1+1".to_owned()));
    assert!(cells.iter().all(|cell| !cell.starts_with(['=', '+', '-', '@'])), "{cells:?}");
}
