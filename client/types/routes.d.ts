// The arguments and the results of the client's methods.

import type { User } from "./index.js";

export interface Credentials {
  email: string;
  password: string;
}

export interface Remembered {
  /**
   * Whether the login is remembered. With `false`, the cookies end when the browser closes, the session lasts at most 12 hours, and Pawl
   * issues no device token.
   *
   * The default is true, with two exceptions. The second step of a login follows its first step. A login that replaces a session is not
   * remembered if this origin started that session with `false`.
   */
  remember?: boolean | undefined;
}

export interface Session {
  id: string;
  current: boolean;
  createdAt: string;
  lastUsedAt: string;
  expiresAt: string;
  device: string;
  /** True if the session is bound to a key on its device. Otherwise the field is absent. */
  bound?: boolean;
}

/** An app that the user is signed in to through OAuth, or has given consent. */
export interface Grant {
  id: string;
  /** A third party may have chosen `name`, so show it as text. */
  client: { id: string; name: string; firstParty: boolean };
  scopes: string[];
  createdAt: string;
  lastUsedAt: string;
}

export interface ReturnTo {
  /**
   * Where the user goes after the mailed link's page or the provider. It is a path on Pawl's origin, or a URL on an origin that Pawl
   * allows.
   */
  returnTo?: string | undefined;
}

export interface CodeRequest {
  email: string;
  /** The mail's language, unless the user has a `locale`. The default is the request's `Accept-Language`. */
  locale?: string | undefined;
}

export interface LinkRequest extends CodeRequest, ReturnTo {}

export interface CodeSent {
  /** Keep this until the user has typed the code. The code works only together with it. */
  challenge: string;
}

export interface EmailCode extends CodeSent {
  /** The eight digits from the mail. They last ten minutes, and allow five tries. */
  emailCode: string;
}

/** What proves that the user can read a mail. */
export type MailedSecret = LinkToken | EmailCode;

export interface LinkToken {
  /** The text after `#token=` in the link. Anything that a mail tracker has added around the token is ignored. */
  token: string;
}

export interface Link {
  purpose: "signup" | "reset" | "invite" | "login" | "verify" | "change" | "undo";
  /** The email to which the link was sent. For `change` it is the new email, and for `undo` it is the email that would be restored. */
  email: string;
  returnTo: string | null;
  /** Whether `resetPassword` needs a second-factor code together with this link. */
  needsCode: boolean;
  /** The login methods that using the link would remove. Show them to the user first. For most links the list is empty. */
  removes: WayIn[];
}

export type WayIn = "password" | "passkey" | "totp" | `provider:${string}`;

/**
 * A way to finish a login. `enrol` is never combined with another: it means that the user's role needs two factors and the user has no
 * second factor yet.
 */
export type Method = "totp" | "recoveryCode" | "passkey" | "enrol";

/**
 * A code from an authenticator app, or a recovery code. Set one of the two fields. Each accepts both kinds of code, and ignores spaces and
 * dashes.
 */
export interface Code {
  code?: string | undefined;
  recoveryCode?: string | undefined;
}

export interface Challenged {
  /**
   * The challenge of a `SECOND_FACTOR_REQUIRED` error whose method is `enrol`. The call then acts for the challenge's user, no matter who
   * is signed in.
   */
  challenge?: string | undefined;
}

export interface TotpSetup {
  /** The secret in base 32, for the user to type into an authenticator app. */
  secret: string;
  /** The `otpauth://` URI. */
  uri: string;
  /** An SVG document of the URI's QR code. */
  qrSvg: string;
}

export interface TotpConfirmed {
  user: User;
  /** Show these to the user now. Pawl cannot show them again. */
  recoveryCodes: string[];
}

export interface Passkey {
  id: string;
  name: string;
  createdAt: string;
  lastUsedAt: string | null;
}

export interface PasskeyName {
  /** The passkey's name, of at most 64 characters. The default names the browser and the operating system. */
  name?: string | undefined;
}

export interface PasskeyOptions {
  challenge: string;
  /** The options in WebAuthn's JSON form. */
  publicKey: any;
}

export interface PasskeyAnswer {
  challenge: string;
  /** The result of the credential's `toJSON()`. */
  credential: object;
}

export interface Abortable {
  /** Cancels the browser's passkey request. The call then rejects with `PASSKEY_CANCELLED`. */
  signal?: AbortSignal | undefined;
}

export interface PasskeyLogin extends Abortable {
  autofill?: boolean | undefined;
  /** See `Remembered`. A function is called after the user picks a passkey, so it can read a checkbox that was ticked in the meantime. */
  remember?: boolean | (() => boolean) | undefined;
}

export interface Provider {
  name: string;
  /** The name to show on a button. */
  label: string;
}

export interface ProviderLogin extends ReturnTo, Remembered, SignUpFields {}

export interface NativeToken {
  /** The ID token from Apple's or Google's SDK. It works only once. */
  idToken: string;
  /** The original nonce. Give the SDK its SHA-256 hash. */
  nonce: string;
}

export interface AccountDetails {
  user: User;
  emailVerified: boolean;
  hasPassword: boolean;
  totp: boolean;
  recoveryCodesLeft: number;
  passkeys: Passkey[];
  /** The names of the linked providers. */
  providers: string[];
  claims: Record<string, unknown>;
  /** Like the next two times, this is null if it is unknown. They are optional so that a mock may leave them out. */
  createdAt?: string | null;
  /** Pawl updates this at most once a day. */
  lastLoginAt?: string | null;
  termsAcceptedAt?: string | null;
}

/** A change of the user's profile. A field that is left out stays as it is, and `null` removes one. */
export interface ProfileEdit {
  name?: string | null | undefined;
  picture?: string | null | undefined;
  locale?: string | null | undefined;
}

/** What a new account starts with. A login to an existing account ignores these fields. */
export interface SignUpFields {
  /** The user's name, of at most 128 characters. */
  name?: string | undefined;
  /** A language tag, which chooses the language of the user's mails. */
  locale?: string | undefined;
  /** Whether the user has accepted your terms. With `PAWL_TERMS_URL`, an account is created only if this is true. */
  acceptTerms?: boolean | undefined;
}
