//! The branches of the account rules that the model does not reach. Its clock stands still, it has
//! few mailboxes, and all of its sessions record their credential.

use std::time::Duration;

use crate::model::*;
use crate::rules::gate::{Admission, GuardedRoles, Wanted, decide, still_wanted};
use crate::rules::mail::{WayIn, is_valid, removed_by, validity_key};
use crate::rules::standing::{has_credentials, remaining};
use crate::rules::undo::{changed_by_operator, changed_by_user, open_for, undone};
use crate::time::Timestamp;

const START: Timestamp = Timestamp(1000);
const WEEK: Duration = Duration::from_secs(7 * 86_400);
const PHONE: PasskeyId = PasskeyId([1; 16]);
const LAPTOP: PasskeyId = PasskeyId([2; 16]);

fn email(number: u8) -> Email {
    Email::parse(&format!("pat{number}@example.com")).unwrap()
}

fn stamp(number: u8) -> Stamp {
    Stamp([number; 16])
}

fn password() -> PasswordHash {
    PasswordHash::stored("a hash".to_owned())
}

fn identity(provider: &str) -> Identity {
    Identity::new(provider, provider, "pat").unwrap()
}

fn unverified() -> Account {
    Account::new(User::new(email(0), password()).unwrap())
}

fn verified() -> Account {
    unverified().verified()
}

fn with_app(account: &Account) -> Account {
    let seed = SealedSeed { key: KeyId([0; 8]), nonce: [0; 12], ciphertext: Vec::new() };
    account.with_totp(Some(Totp { seed, last_step: 0, recovery_codes: Vec::new() }))
}

/// The store gives an account a new revision with each change of its ways in.
fn stored(mut account: Account, revision: u8) -> Account {
    account.factors.revision = Some(stamp(revision));
    account
}

/// Returns the account after its user has moved it to the email with this number.
fn moved(account: &Account, number: u8, now: Timestamp) -> Account {
    changed_by_user(account, email(number), stamp(number), now).unwrap()
}

fn link_of(account: &Account, purpose: Purpose, link_stamp: Option<Stamp>) -> Link {
    Link {
        id: LinkId { email: account.user.email.digest(), token: Digest([0; 32]) },
        purpose,
        series: stamp(1),
        expires_at: START + purpose.lifetime(),
        owner: Some(AccountRef::of(account)),
        link_stamp,
        new_email: None,
        return_to: None,
    }
}

#[test]
fn a_session_that_names_no_passkey_ends_when_any_is_removed() {
    let session = Method::Passkey.alone();
    let account = stored(verified().with_passkey(PHONE).with_passkey(LAPTOP), 1);
    assert!(has_credentials(session, &account));
    assert!(has_credentials(session, &account.with_passkey(PasskeyId([3; 16]))));
    assert!(has_credentials(
        session,
        &account.with_identity(&identity("github")).without_provider("github").unwrap()
    ));
    for passkey in [PHONE, LAPTOP] {
        let after = stored(account.without_passkey(passkey).unwrap(), 2);
        assert_eq!(remaining(session, &after), Method::Removed.alone());
        assert!(!has_credentials(session, &after.with_passkey(passkey)));
    }
}

#[test]
fn a_session_that_names_no_identity_ends_when_any_is_unlinked() {
    let session = Method::Provider.alone();
    let account = verified().with_identity(&identity("github")).with_identity(&identity("google"));
    assert!(has_credentials(session, &account));
    assert!(has_credentials(session, &account.with_passkey(PHONE).without_passkey(PHONE).unwrap()));
    for provider in ["github", "google"] {
        let after = stored(account.without_provider(provider).unwrap(), 2);
        assert_eq!(remaining(session, &after), Method::Removed.alone());
        assert!(!has_credentials(session, &after.with_identity(&identity(provider))));
    }
}

/// An earlier release kept no history of removals.
#[test]
fn a_session_that_lost_its_credential_before_the_upgrade_is_not_revived_by_a_new_one() {
    let emptied = stored(verified(), 1);
    let refilled = emptied.with_passkey(PHONE).with_identity(&identity("github"));
    for session in [Method::Passkey.alone(), Method::Provider.alone()] {
        assert!(!has_credentials(session, &emptied));
        assert!(!has_credentials(session, &refilled));
    }
}

#[test]
fn a_session_that_has_removed_its_passkey_keeps_its_code_but_has_no_two_factors() {
    let account = with_app(&verified()).with_passkey(PHONE);
    let session = Method::Passkey.by(account.credential(PHONE)).and_code();
    let after = account.without_passkey(PHONE).unwrap();
    let left = remaining(session, &after);
    assert_eq!(left, Method::Removed.alone().and_code());
    assert!(!left.are_two_factors());

    let every_role = GuardedRoles(vec![after.user.role.clone()]);
    assert_eq!(decide(left, &after, &GuardedRoles::default()), Admission::Session);
    assert!(matches!(decide(left, &after, &every_role), Admission::Refusal(_)));
    let without_code = decide(Method::Removed.alone(), &after, &GuardedRoles::default());
    assert!(matches!(without_code, Admission::Refusal(_)));
}

#[test]
fn an_undo_is_open_for_seven_days_to_the_millisecond() {
    let account = moved(&verified(), 1, START);
    let end = START + WEEK;
    assert!(open_for(&account, &email(0), Timestamp(end.0 - 1)).is_some());
    assert_eq!(open_for(&account, &email(0), end), None);
    assert_eq!(open_for(&account, &email(1), START), None);
}

#[test]
fn a_change_past_the_cap_on_undos_waits_and_pushes_out_no_link() {
    let most = u8::try_from(Undo::MAX_PER_ACCOUNT).unwrap();
    let minute = Duration::from_secs(60);
    let mut account = moved(&verified(), 1, START);
    for number in 2..=most {
        account = moved(&account, number, START + minute);
    }
    assert_eq!(account.undos.len(), Undo::MAX_PER_ACCOUNT);

    let end = START + WEEK;
    let refusal = changed_by_user(&account, email(99), stamp(99), Timestamp(end.0 - 1));
    assert_eq!(refusal.unwrap_err().until, end);
    let later = moved(&account, 99, end);
    assert_eq!(later.undos.len(), Undo::MAX_PER_ACCOUNT);
    assert!(open_for(&later, &email(most), end).is_some());

    // The limit never blocks a return to an earlier email.
    assert_eq!(moved(&account, 3, START).undos, account.undos[..3]);
    assert_eq!(undone(&account, email(3), password(), stamp(99)).undos.len(), 3);
    assert_eq!(changed_by_operator(&account, email(99), stamp(99)).undos, []);
}

#[test]
fn a_change_with_a_factor_has_no_undo_link_and_going_back_from_it_makes_none() {
    let away = moved(&verified().with_passkey(PHONE), 1, START);
    assert_eq!(open_for(&away, &email(0), START), None);
    assert_eq!(moved(&away.without_passkey(PHONE).unwrap(), 0, START).undos, []);
}

#[test]
fn going_back_to_an_email_whose_undo_has_expired_is_a_change_like_any_other() {
    let end = START + WEEK;
    let account = moved(&moved(&verified(), 1, START), 0, end);
    assert_eq!(Vec::from_iter(account.undos.iter().map(|undo| undo.email)), [email(1).digest()]);
}

#[test]
fn a_reset_link_of_an_earlier_release_still_goes_by_the_stamp() {
    let account = verified();
    let restamped = account.clone().restamped(stamp(7));
    let works = |link: &Link, account| is_valid(link, Some(link.series), Some(account), START);
    let old = link_of(&account, Purpose::Reset, None);
    assert!(works(&old, &account));
    assert!(!works(&old, &restamped));
    assert!(works(&link_of(&account, Purpose::Reset, Some(account.link_stamp)), &restamped));
}

#[test]
fn a_generation_of_links_changes_with_what_voids_them_and_with_nothing_else() {
    let account = verified();
    let restamped = account.clone().restamped(stamp(7));
    let reset = link_of(&account, Purpose::Reset, Some(stamp(2)));
    let of_reset = validity_key(&reset);
    assert_eq!(validity_key(&link_of(&restamped, Purpose::Reset, Some(stamp(2)))), of_reset);
    assert_ne!(validity_key(&Link { link_stamp: Some(stamp(3)), ..reset.clone() }), of_reset);
    assert_ne!(validity_key(&Link { series: stamp(3), ..reset }), of_reset);
}

#[test]
fn a_link_names_each_way_in_that_it_would_remove() {
    use WayIn::{Passkey, Password, Provider, Totp};

    let squatted = with_app(&unverified()).with_passkey(PHONE).with_identity(&identity("github"));
    let owned = squatted.clone().verified();
    let github = Provider("github");
    assert_eq!(removed_by(Purpose::Login, &squatted), [Password, Passkey, github]);
    assert_eq!(removed_by(Purpose::Reset, &squatted), [Passkey, github]);
    assert_eq!(removed_by(Purpose::Invite, &squatted), [Passkey, github]);
    assert_eq!(removed_by(Purpose::Verify, &squatted), []);
    assert_eq!(removed_by(Purpose::Login, &owned), []);
    assert_eq!(removed_by(Purpose::Reset, &owned), []);
    assert_eq!(removed_by(Purpose::Undo, &owned), [Passkey, Totp, github]);
    assert_eq!(removed_by(Purpose::Undo, &verified()), []);
    assert_eq!(WayIn::list(&[Passkey, Totp, github]).unwrap(), "passkey, totp, github");
    assert_eq!(WayIn::list(&[]), None);
}

#[test]
fn a_challenge_that_carries_a_first_proof_is_void_once_the_email_is_another() {
    let account = with_app(&unverified());
    let challenge = Challenge {
        id: ChallengeId { user: account.user.id.clone(), token: Digest([0; 32]) },
        stamp: account.user.stamp,
        first: Method::Link,
        credential: None,
        proved_email: Some(email(0).digest()),
        pending_identity: None,
        pending_profile: crate::model::Profile::default(),
        bound_to: None,
        expires_at: Timestamp(START.0 + 1),
        is_spent: false,
    };
    let wanted = |account, now| still_wanted(&challenge, account, &GuardedRoles::default(), now);
    let elsewhere = changed_by_operator(&account, email(1), stamp(1));
    assert_eq!(wanted(&account, START), Some(Wanted::Code));
    assert_eq!(wanted(&account, challenge.expires_at), None);
    assert_eq!(wanted(&elsewhere, START), None);
}

#[test]
fn a_user_who_had_a_factor_elsewhere_must_enrol_until_they_have_one_here() {
    let imported = Account { had_factor_elsewhere: true, ..verified() };
    let login = |account: &Account| decide(Method::Link.alone(), account, &GuardedRoles::default());
    assert_eq!(login(&imported), Admission::Challenge(Wanted::Enrolment));
    assert_eq!(login(&with_app(&imported)), Admission::Challenge(Wanted::Code));
    assert_eq!(login(&imported.with_passkey(PHONE)), Admission::Session);
    assert_eq!(login(&imported.without_factors()), Admission::Session);
}
