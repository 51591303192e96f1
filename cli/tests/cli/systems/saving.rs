//! The same exports, after other programs have saved them.

use super::{EXPORTS, export, flags_for, import, shell, users};

/// As Excel does with a German locale: semicolons, its own words for true and false, and numbers
/// of up to 11 digits. With `spares_ids`, it has been told that the longest are text.
fn through_a_spreadsheet(csv: &str, spares_ids: bool) -> String {
    let cell = |text: &str| match text {
        "true" => "WAHR".to_owned(),
        "false" => "FALSCH".to_owned(),
        _ if (12..if spares_ids { 20 } else { 99 }).contains(&text.len())
            && text.bytes().all(|b| b.is_ascii_digit()) =>
        {
            format!("{:.5E}", text.parse::<f64>().unwrap()).replace('E', "E+").replace('.', ",")
        }
        _ if text.contains(['"', ';']) => format!("\"{}\"", text.replace('"', "\"\"")),
        _ => text.to_owned(),
    };
    let rows =
        csv::ReaderBuilder::new().has_headers(false).flexible(true).from_reader(csv.as_bytes());
    let rows =
        rows.into_records().map(|row| Vec::from_iter(row.unwrap().iter().map(cell)).join(";"));
    String::from_iter(rows.map(|row| row + "\r\n"))
}

#[test]
fn another_encoding_other_line_ends_or_a_spreadsheet_give_the_same_users() {
    for (name, ..) in EXPORTS {
        let text = export(name);
        let read = |bytes: &[u8]| {
            let shell = shell();
            // A spreadsheet drops digits of Firebase's times, which are long numbers.
            let times =
                if name == "firebase.csv" { "--column created= --column last-login=" } else { "" };
            import(&shell, bytes, &format!("{} {times}", flags_for(name))).succeeds();
            users(&shell)
        };
        let utf_16 = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let mut copies = vec![
            Vec::from_iter(utf_16.encode_utf16().flat_map(u16::to_le_bytes)),
            encoding_rs::WINDOWS_1252.encode(&text.replace('\n', "\r")).0.into(),
            format!("\u{feff}{}", text.trim_end()).into(),
        ];
        if name.ends_with(".csv") {
            // A spreadsheet would split Firebase's unquoted claims.
            let claims = r#"{"role":"admin","tenant":"acme"}"#;
            let quoted = text.replace(claims, &format!("\"{}\"", claims.replace('"', "\"\"")));
            copies.push(through_a_spreadsheet(&quoted, true).into());
        }
        let original = read(text.as_bytes());
        for (number, copy) in copies.iter().enumerate() {
            assert_eq!(read(copy), original, "{name} {number}");
        }
    }
}

#[test]
fn what_a_spreadsheet_has_damaged_is_refused_by_its_cause() {
    let firebase = through_a_spreadsheet(&export("firebase.csv"), false);
    let done = import(&shell(), firebase, flags_for("firebase"));
    done.fails(1, "line 1: The row has more cells")
        .fails(1, "line 4: \"googleId\": The id is a number like");

    let formula = export("firebase.csv").replace("42xEC+ixf3L2lw==", "#NAME?");
    import(&shell(), formula, flags_for("firebase"))
        .fails(1, "or its salt is cut short or damaged");
}

#[test]
fn a_file_that_is_cut_anywhere_gives_nobody_other_than_they_are() {
    use pawl_cli::import::read::{Entry, entries};

    let read = |text: &[u8]| {
        let rows =
            entries(std::io::Cursor::new(text.to_vec()), None, Vec::new()).into_iter().flatten();
        Vec::from_iter(rows.filter_map(|entry| match entry {
            Ok(Entry::Row { row, .. }) => {
                Some((row.email.as_str().to_owned(), row.disabled, row.hash))
            }
            _ => None,
        }))
    };
    for name in [
        "keycloak.json",
        "better-auth.json",
        "supabase.csv",
        "aspnet.csv",
        "clerk.csv",
        "cognito.json",
    ] {
        let text = export(name);
        let whole = read(text.as_bytes());
        for end in (0..text.len()).step_by(7) {
            assert!(
                read(&text.as_bytes()[..end]).iter().all(|row| whole.contains(row)),
                "{name} {end}"
            );
        }
    }
}
