//! Guarantee 9: a link works once, for its own purpose, and only while its reason holds.

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use futures_util::future::join_all;
use pawl_core::flows::{Call, operator};
use pawl_tests::{DAY, PASSWORD, Pawl};
use serde_json::json;

use super::{NEW_PASSWORD, PAT, PURPOSES, SAM, follow, link_for, signed_up};

#[tokio::test(flavor = "multi_thread")]
async fn of_requests_that_race_with_two_links_one_spends_both() {
    for purpose in PURPOSES {
        let pawl = Pawl::with_mail(&[]).await;
        let pat = signed_up(&pawl, PAT).await;
        let links = [link_for(&pawl, purpose, &pat).await, link_for(&pawl, purpose, &pat).await];
        let answers = join_all((0..4).map(|n| follow(&pawl, purpose, &pat, &links[n % 2]))).await;
        let (won, lost): (Vec<_>, Vec<_>) = answers.iter().partition(|answer| answer.status < 300);
        assert_eq!(won.len(), 1, "{purpose}: {answers:?}");
        for answer in lost {
            answer.refuses(400, "LINK_INVALID");
        }
    }
}

#[tokio::test]
async fn either_of_two_links_works_and_then_neither_but_a_third_does() {
    for (purpose, first) in PURPOSES.into_iter().flat_map(|purpose| [(purpose, 0), (purpose, 1)]) {
        let pawl = Pawl::with_mail(&[]).await;
        let pat = signed_up(&pawl, PAT).await;
        let links = [link_for(&pawl, purpose, &pat).await, link_for(&pawl, purpose, &pat).await];
        assert!(follow(&pawl, purpose, &pat, &links[first]).await.status < 300, "{purpose}");
        let third = match purpose {
            "reset" | "login" | "verify" => Some(link_for(&pawl, purpose, &pat).await),
            _ => None,
        };
        for link in &links {
            follow(&pawl, purpose, &pat, link).await.refuses(400, "LINK_INVALID");
            pawl.inspect(link).await.refuses(400, "LINK_INVALID");
        }
        if let Some(third) = third {
            follow(&pawl, purpose, &pat, &third).await.is(200);
        }
    }
}

#[tokio::test]
async fn a_link_works_for_its_own_purpose_alone_and_other_tries_spend_nothing() {
    let route = |purpose| match purpose {
        "invite" => "reset",
        "change" => "verify",
        other => other,
    };
    for purpose in PURPOSES {
        let pawl = Pawl::with_mail(&[]).await;
        let pat = signed_up(&pawl, PAT).await;
        let link = link_for(&pawl, purpose, &pat).await;
        for other in PURPOSES.into_iter().filter(|other| route(other) != route(purpose)) {
            follow(&pawl, other, &pat, &link).await.refuses(400, "LINK_INVALID");
        }
        for wrong in [&link[..link.len() - 1], &link.replacen("lk1_", "lk1_A", 1), "", &pat.refresh]
        {
            follow(&pawl, purpose, &pat, wrong).await.refuses(400, "LINK_INVALID");
        }
        // As a mail scanner would, or the page before anyone has clicked.
        let email = if matches!(purpose, "signup" | "invite" | "change") { SAM } else { PAT };
        let shown = pawl.inspect(&link).await;
        assert_eq!(
            shown.body,
            json!({ "purpose": purpose, "email": email, "returnTo": null, "needsCode": false, "removes": [] })
        );
        pawl.get(&format!("/login/email/confirm?token={link}")).await.is(405);
        assert!(follow(&pawl, purpose, &pat, &format!(" {link}\n")).await.status < 300);
    }
}

#[tokio::test]
async fn bad_input_names_its_field_and_spends_no_link() {
    let pawl = Pawl::with_mail(&[("PAWL_EMAIL_LOGIN", "false")]).await;
    let pat = signed_up(&pawl, PAT).await;
    for (purpose, path, field) in
        [("signup", "/signup/confirm", "password"), ("reset", "/password/reset", "newPassword")]
    {
        let token = link_for(&pawl, purpose, &pat).await;
        for (body, code, cause) in [
            (json!({ "token": token }), "INVALID_REQUEST", field),
            (json!({ "token": token, field: 7 }), "INVALID_REQUEST", field),
            (json!({ "token": token, field: "p".repeat(1025) }), "INVALID_REQUEST", field),
            (json!({ "token": [token], field: NEW_PASSWORD }), "INVALID_REQUEST", "`token`"),
            (
                json!({ "token": token, field: NEW_PASSWORD, "transport": 1 }),
                "INVALID_REQUEST",
                "`transport`",
            ),
            (json!({ "token": token, field: "short" }), "WEAK_PASSWORD", "12 characters"),
        ] {
            pawl.post(path).json(body).await.refuses(400, code).naming(cause);
        }
        assert!(follow(&pawl, purpose, &pat, &token).await.status < 300);
    }
}

#[tokio::test]
async fn a_link_lasts_an_hour_or_a_day() {
    for purpose in PURPOSES {
        let pawl = Pawl::with_mail(&[("PAWL_ACCESS_TTL_SECONDS", "100000")]).await;
        let pat = signed_up(&pawl, PAT).await;
        let link = link_for(&pawl, purpose, &pat).await;
        pawl.clock.advance(if matches!(purpose, "reset" | "login") { 3600 } else { DAY } - 1);
        pawl.inspect(&link).await.is(200);
        pawl.clock.advance(1);
        follow(&pawl, purpose, &pat, &link).await.refuses(400, "LINK_INVALID");
    }
}

#[tokio::test]
async fn a_link_does_not_outlive_its_reason() {
    for change in ["password", "reset", "logout-all", "disable", "address", "deletion"] {
        let pawl = Pawl::with_mail(&[]).await;
        let (pat, call) = (signed_up(&pawl, PAT).await, Call::unhurried(&pawl.service));
        let mut links = Vec::new();
        for purpose in ["reset", "login", "verify", "change"] {
            links.push(link_for(&pawl, purpose, &pat).await);
        }
        match change {
            "password" => {
                pawl.change_password(&pat.access, PASSWORD, NEW_PASSWORD).await.is(200);
            }
            "reset" => drop(pawl.reset(&links[0], NEW_PASSWORD).await.is(200)),
            "logout-all" => drop(pawl.logout_all(&pat.access).await.is(200)),
            "disable" => {
                operator::disable(&call, &PAT.parse().unwrap()).await.unwrap();
                operator::enable(&call, &PAT.parse().unwrap()).await.unwrap();
            }
            "address" => {
                let link = pawl.link(pawl.change_email(&pat.access, "new@example.com")).await;
                pawl.confirm_email(&pat.access, &link).await.is(200);
            }
            _ => {
                pawl.delete_account(&pat.access).await.is(200);
                pawl.new_user("pat").await;
            }
        }
        // Any session can log out everywhere, so that leaves the owner's two ways back in.
        let (kept, void) = links.split_at(if change == "logout-all" { 2 } else { 0 });
        for link in kept {
            pawl.inspect(link).await.is(200);
        }
        for link in void {
            pawl.inspect(link).await.refuses(400, "LINK_INVALID");
        }
        if kept.is_empty() {
            pawl.reset(&links[0], PASSWORD).await.refuses(400, "LINK_INVALID");
            pawl.confirm_login(&links[1]).await.refuses(400, "LINK_INVALID");
        }
    }
}

#[tokio::test]
async fn a_sign_up_link_is_stale_once_the_address_has_had_an_account() {
    let pawl = Pawl::with_mail(&[]).await;
    let link = pawl.link(pawl.ask("/signup", SAM)).await;
    let sam = pawl.new_user("sam").await;
    pawl.confirm_sign_up(&link, NEW_PASSWORD).await.refuses(400, "LINK_INVALID");
    pawl.delete_account(&sam.access).await.is(200);
    pawl.confirm_sign_up(&link, NEW_PASSWORD).await.refuses(400, "LINK_INVALID");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_change_beats_a_link_that_has_been_checked() {
    for (purpose, change) in
        [("reset", "password"), ("login", "password"), ("reset", "address"), ("login", "address")]
    {
        let pawl = Pawl::with_mail(&[]).await;
        let pat = signed_up(&pawl, PAT).await;
        let (link, away) =
            (link_for(&pawl, purpose, &pat).await, link_for(&pawl, "change", &pat).await);
        let gate = pawl.proxy.hold(|call| call.operation == "TransactWriteItems");
        let (answer, ()) = tokio::join!(follow(&pawl, purpose, &pat, &link), async {
            gate.reached().await;
            match change {
                "password" => {
                    pawl.change_password(&pat.access, PASSWORD, "a third long phrase").await
                }
                _ => pawl.confirm_email(&pat.access, &away).await,
            }
            .is(200);
            gate.open();
        });
        answer.refuses(400, "LINK_INVALID");
    }
}

#[tokio::test]
async fn a_late_repeat_of_any_write_brings_no_link_back() {
    for purpose in PURPOSES {
        let pawl = Pawl::with_mail(&[]).await;
        let pat = signed_up(&pawl, PAT).await;
        pawl.proxy.take_calls();
        let link = link_for(&pawl, purpose, &pat).await;
        assert!(follow(&pawl, purpose, &pat, &link).await.status < 300);
        let users = pawl.dynamo.items("USER").await;
        for call in pawl.proxy.take_calls().into_iter().filter(|call| !call.is_read()) {
            pawl.dynamo.repeat(call).await;
            pawl.inspect(&link).await.refuses(400, "LINK_INVALID");
        }
        assert_eq!(pawl.dynamo.items("USER").await, users);
    }
}

#[tokio::test]
async fn neither_table_nor_the_trail_yields_a_usable_link() {
    let pawl = Pawl::with_mail(&[]).await;
    let pat = signed_up(&pawl, PAT).await;
    let mut links = Vec::new();
    for purpose in ["signup", "reset", "login", "verify", "change"] {
        links.push(link_for(&pawl, purpose, &pat).await);
    }
    pawl.ask("/password/forgot", PAT).await.is(202);

    let sent: Vec<_> = pawl.proxy.take_calls().into_iter().map(|call| call.body).collect();
    let (table, outbox) = (pawl.dynamo.dump().await, pawl.dynamo.outbox().dump().await);
    assert_eq!(outbox.len(), 1);
    let written = json!([sent, table, outbox, pawl.trail.lines()]).to_string();
    for link in &links {
        let bytes = URL_SAFE_NO_PAD.decode(&link["pawl_lk1_".len()..]).unwrap();
        let hex: String = bytes[..12].iter().map(|byte| format!("{byte:02x}")).collect();
        for secret in [URL_SAFE_NO_PAD.encode(&bytes[..12]), STANDARD.encode(&bytes[..12]), hex] {
            assert!(!written.contains(&secret));
        }
    }

    // Nor does a stored digest pass for its token.
    let unhex = |text: &str| -> Vec<u8> {
        (0..64).step_by(2).map(|at| u8::from_str_radix(&text[at..at + 2], 16).unwrap()).collect()
    };
    for item in pawl.dynamo.items("LINK#").await {
        let [digest, email] =
            ["sk", "pk"].map(|key| item[key]["S"].as_str().unwrap().split_once('#').unwrap().1);
        let built =
            format!("pawl_lk1_{}", URL_SAFE_NO_PAD.encode([unhex(digest), unhex(email)].concat()));
        for token in [digest, &built] {
            pawl.inspect(token).await.refuses(400, "LINK_INVALID");
        }
    }
    assert!(pawl.trail.lines().iter().all(|line| !line.contains('@')));
}
