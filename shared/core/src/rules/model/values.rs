//! Converts the model's small values to those that the production rules take, and back.

use super::state::{
    self, Credential, Login, Mailbox, Number, Numbers, Password, Person, Provider, Row, Waiting,
    Way,
};
use crate::model::{
    self, Account, AccountRef, AuthMethods, Challenge, ChallengeId, CredentialHistory,
    CredentialId, CustomClaims, Digest, Email, Factors, Identity, KeyId, LifetimeClass, Link,
    LinkId, Method, PasskeyId, PasswordHash, Purpose, Role, SealedSeed, SessionId, SessionRecord,
    Stamp, Totp, Undo, User, UserId,
};
use crate::rules::gate::GuardedRoles;
use crate::time::Timestamp;

/// The clock stands still. So nothing expires and every login is recent, as an attacker would wish.
pub const NOW: Timestamp = Timestamp(0);
const LATER: Timestamp = Timestamp(1);
pub const RECOVERY_CODE: Digest = Digest([1; 32]);
/// The digest of a token, which no rule looks at.
const TOKEN: Digest = Digest([0; 32]);

const PEOPLE: [Person; 2] = [Person::Owner, Person::Attacker];

/// The values that are slow to make, and are therefore made once.
pub struct Values {
    pub guarded: GuardedRoles,
    plain: Role,
    /// The ids, indexed by number.
    user_ids: Vec<UserId>,
    /// The emails, indexed by mailbox.
    emails: [Email; 5],
    digests: [Digest; 5],
    hashes: [(Password, PasswordHash); 4],
    /// The identities, indexed by person and then by provider.
    identities: [[Identity; 3]; 2],
    identity_ids: [[CredentialId; 3]; 2],
}

impl Values {
    pub fn new() -> Self {
        let email = |mailbox| Email::parse(&format!("{mailbox:?}@example.com")).unwrap();
        let hash = |password| match password {
            Password::None => PasswordHash::none(),
            _ => PasswordHash::stored(format!("{password:?}")),
        };
        let identity = |person: Person, provider: Provider| {
            let name = format!("{provider:?}").to_lowercase();
            Identity::new(&name, &name, &format!("{person:?}")).unwrap()
        };
        let user_id = |id: Number| UserId::parse(&id.to_string()).unwrap();
        let identities = PEOPLE.map(|person| Provider::ALL.map(|it| identity(person, it)));
        let [owners, attackers] = PEOPLE.map(Password::Of);
        Self {
            guarded: GuardedRoles(vec![Role::parse("admin").unwrap()]),
            plain: Role::parse("user").unwrap(),
            user_ids: (0..=Numbers::LAST).map(user_id).collect(),
            emails: Mailbox::ALL.map(email),
            digests: Mailbox::ALL.map(|mailbox| email(mailbox).digest()),
            hashes: [Password::None, owners, attackers, Password::Stolen].map(|it| (it, hash(it))),
            identity_ids: identities.each_ref().map(|own| own.each_ref().map(CredentialId::from)),
            identities,
        }
    }

    pub fn email(&self, mailbox: Mailbox) -> &Email {
        &self.emails[mailbox as usize]
    }

    pub fn hash(&self, password: Password) -> PasswordHash {
        self.hashes.iter().find(|(other, _)| *other == password).unwrap().1.clone()
    }

    pub fn identity(&self, person: Person, provider: Provider) -> &Identity {
        &self.identities[person as usize][provider as usize]
    }

    fn credential_id(&self, credential: Credential) -> CredentialId {
        match credential {
            Credential::Passkey(person) => passkey(person).into(),
            Credential::Identity(person, provider) => {
                self.identity_ids[person as usize][provider as usize]
            }
        }
    }

    pub fn new_user(&self, id: Number, email: Mailbox, password: Password) -> User {
        User {
            id: self.user_id(id),
            email: self.email(email).clone(),
            password_hash: self.hash(password),
            role: self.plain.clone(),
            disabled: false,
            stamp: stamp(id),
        }
    }

    /// Converts a row. The account has no `password_stamp`, so a flow that adds one has set the
    /// password.
    pub fn account(&self, row: &Row) -> Account {
        let mut user = self.new_user(row.id, row.email, row.password);
        user.stamp = stamp(row.stamp);
        if row.is_guarded {
            user.role = self.guarded.0[0].clone();
        }
        let mut account = Account {
            user,
            email_verified: row.is_verified,
            is_email_weakly_verified: row.is_weakly_verified,
            link_stamp: stamp(row.link_stamp),
            undos: Vec::new(),
            password_stamp: None,
            factors: Factors {
                totp: row.totp.map(totp),
                passkeys: Vec::new(),
                revision: (row.revision != 0).then(|| stamp(row.revision)),
            },
            identities: Vec::new(),
            credential_history: CredentialHistory::default(),
            has_unlinked: row.has_unlinked,
            claims: CustomClaims::default(),
            edit_version: 0,
            had_factor_elsewhere: false,
            profile: Default::default(),
            created_at: None,
            last_login_at: None,
            terms_accepted_at: None,
            has_clients_to_notify: false,
        };
        for state::Undo { email, series } in row.undos.iter().flatten() {
            let email = self.digests[*email as usize];
            account.undos.push(Undo { email, series: series.map(stamp), expires_at: LATER });
        }
        for credential in &Credential::ALL {
            let Some(added_to) = row.added_to(*credential) else { continue };
            match *credential {
                Credential::Passkey(person) => account.factors.passkeys.push(passkey(person)),
                Credential::Identity(person, provider) => {
                    account.identities.push(self.identity(person, provider).clone());
                }
            }
            if added_to != 0 {
                account.credential_history.added.push(self.credential(*credential, added_to));
            }
        }
        account
    }

    pub fn row(&self, account: &Account) -> Row {
        let Account { user, factors, .. } = account;
        let email = self.emails.iter().position(|email| *email == user.email).unwrap();
        let password = self.hashes.iter().find(|(_, hash)| *hash == user.password_hash).unwrap().0;
        let mut row = Row {
            id: number_of(&user.id),
            email: Mailbox::ALL[email],
            is_verified: account.email_verified,
            is_weakly_verified: account.is_email_weakly_verified,
            is_guarded: user.role != self.plain,
            stamp: user.stamp.0[0],
            link_stamp: account.link_stamp.0[0],
            password,
            totp: factors.totp.as_ref().map(|totp| state::Totp {
                holder: PEOPLE[usize::from(totp.seed.key.0[0])],
                seed: totp.seed.nonce[0],
                last_step: totp.last_step.try_into().unwrap(),
                has_recovery_code: !totp.recovery_codes.is_empty(),
            }),
            passkeys: [None; 2],
            identities: [[None; 3]; 2],
            has_unlinked: account.has_unlinked,
            undos: [None; 3],
            revision: factors.revision.map_or(0, |revision| revision.0[0]),
        };
        for (at, undo) in account.undos.iter().enumerate() {
            let email = self.digests.iter().position(|digest| *digest == undo.email).unwrap();
            row.undos[at] = Some(state::Undo {
                email: Mailbox::ALL[email],
                series: undo.series.map(|series| series.0[0]),
            });
        }
        let added_to = |id: CredentialId| {
            let added = account.credential_history.added.iter().find(|added| added.id == id);
            Some(added.map_or(0, |added| added.added_to.0[0]))
        };
        for passkey in &factors.passkeys {
            row.passkeys[usize::from(passkey.0[0])] = added_to((*passkey).into());
        }
        for identity in &account.identities {
            let at = self.identities.as_flattened().iter().position(|it| it == identity).unwrap();
            row.identities.as_flattened_mut()[at] = added_to(self.identity_ids.as_flattened()[at]);
        }
        row
    }

    pub fn link(&self, link: &state::Link) -> Link {
        let purpose = purpose(link.purpose);
        let names_an_email = matches!(purpose, Purpose::SignUp | Purpose::Change | Purpose::Undo);
        let owner = |owner: state::Owner| AccountRef {
            user: self.user_id(owner.account),
            stamp: stamp(owner.stamp),
        };
        Link {
            id: LinkId { email: self.digests[link.home as usize], token: TOKEN },
            purpose,
            series: stamp(link.series),
            expires_at: LATER,
            owner: link.owner.map(owner),
            link_stamp: link.link_stamp.map(stamp),
            new_email: names_an_email.then(|| self.email(link.to).clone()),
            return_to: None,
        }
    }

    pub fn auth_methods(&self, login: &Login) -> AuthMethods {
        let first = match login.way {
            Way::Password => Method::Password,
            Way::Link => Method::Link,
            Way::By(Credential::Passkey(_)) => Method::Passkey,
            Way::By(Credential::Identity(..)) => Method::Provider,
            Way::Removed => Method::Removed,
        };
        let credential = match (login.way, login.added_to) {
            (Way::By(credential), Some(added_to)) => Some(self.credential(credential, added_to)),
            _ => None,
        };
        AuthMethods { first, credential, has_code: login.has_code }
    }

    pub fn challenge(&self, challenge: &state::Challenge) -> Challenge {
        let state::Challenge { login, waiting, is_spent, .. } = *challenge;
        let AuthMethods { first, credential, .. } = self.auth_methods(&login);
        Challenge {
            id: ChallengeId { user: self.user_id(login.account), token: TOKEN },
            stamp: stamp(login.stamp),
            first,
            credential,
            proved_email: match waiting {
                Waiting::FirstProof(email) => Some(self.digests[email as usize]),
                Waiting::Joining | Waiting::Nothing => None,
            },
            pending_profile: crate::model::Profile::default(),
            pending_identity: match (waiting, login.way) {
                (Waiting::Joining, Way::By(Credential::Identity(person, provider))) => {
                    Some(self.identity(person, provider).clone())
                }
                _ => None,
            },
            bound_to: None,
            expires_at: LATER,
            is_spent,
        }
    }

    fn credential(&self, credential: Credential, added_to: Number) -> model::Credential {
        model::Credential { id: self.credential_id(credential), added_to: stamp(added_to) }
    }

    fn user_id(&self, id: Number) -> UserId {
        self.user_ids[usize::from(id)].clone()
    }
}

pub fn number_of(user: &UserId) -> Number {
    user.as_str().parse().unwrap()
}

pub fn stamp(number: Number) -> Stamp {
    Stamp([number; 16])
}

pub fn passkey(person: Person) -> PasskeyId {
    PasskeyId([person as u8; 16])
}

pub fn totp(totp: state::Totp) -> Totp {
    let key = KeyId([totp.holder as u8; 8]);
    Totp {
        seed: SealedSeed { key, nonce: [totp.seed; 12], ciphertext: Vec::new() },
        last_step: totp.last_step.into(),
        recovery_codes: Vec::from_iter(totp.has_recovery_code.then_some(RECOVERY_CODE)),
    }
}

pub fn purpose(purpose: state::Purpose) -> Purpose {
    match purpose {
        state::Purpose::SignUp => Purpose::SignUp,
        state::Purpose::Reset => Purpose::Reset,
        state::Purpose::Login => Purpose::Login,
        state::Purpose::Verify => Purpose::Verify,
        state::Purpose::Change => Purpose::Change,
        state::Purpose::Undo => Purpose::Undo,
    }
}

/// Returns the same login with the auth methods that a rule has left it.
pub fn with_auth_methods(login: Login, auth_methods: AuthMethods) -> Login {
    Login {
        way: if auth_methods.first == Method::Removed { Way::Removed } else { login.way },
        added_to: auth_methods.credential.map(|credential| credential.added_to.0[0]),
        has_code: auth_methods.has_code,
        ..login
    }
}

pub fn session(login: &Login) -> SessionRecord {
    SessionRecord {
        id: SessionId([0; 16]),
        stamp: stamp(login.stamp),
        generation: 0,
        digest: TOKEN,
        rotation: None,
        expires_at: LATER,
        device: String::new(),
        ended: None,
        auth_methods: AuthMethods::default(),
        lifetime_class: LifetimeClass::default(),
        bound_to: None,
        browser: None,
    }
}
