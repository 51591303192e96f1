import type { ErrorCode, PawlError } from "./errors.js";
import type {
  Abortable,
  AccountDetails,
  Challenged,
  Code,
  CodeRequest,
  CodeSent,
  Credentials,
  Grant,
  Link,
  LinkRequest,
  LinkToken,
  MailedSecret,
  NativeToken,
  Passkey,
  PasskeyAnswer,
  PasskeyLogin,
  PasskeyName,
  PasskeyOptions,
  ProfileEdit,
  Provider,
  ProviderLogin,
  Remembered,
  ReturnTo,
  Session,
  SignUpFields,
  TotpConfirmed,
  TotpSetup,
} from "./routes.js";

export * from "./errors.js";
export * from "./routes.js";

export interface Options {
  /** The URL of Pawl's `/api/auth`. The default is that path on the page's own origin. */
  baseUrl?: string;
  /** Other origins that may receive the access token. The page's origin and Pawl's origin always may. */
  origins?: readonly string[];
  /** How many milliseconds one request to Pawl may take. The default is 8,000. */
  timeoutMs?: number;
  /** A function to use instead of the global `fetch`. */
  fetch?: typeof fetch;
  /**
   * Whether the client refreshes its access token. The default is true. Set it to false on a page that shares the cookie with an app on
   * another origin, so that the page does not rotate the app's refresh token. The client then refreshes only to check the cookie after its
   * own login, and in `finishProviderLogin`. It works until its access token expires.
   */
  renew?: boolean;
  /**
   * Binds the session of each login to a key, so that a copied refresh token is useless. With `true`, the client creates a non-exportable
   * key, which all tabs share through IndexedDB. A key of your own must be ECDSA on P-256, and must last as long as the session.
   */
  bind?: boolean | CryptoKeyPair | Signer | undefined;
  /** Where an app without cookies keeps the refresh token. With this option, `baseUrl` must be an absolute URL. */
  storage?: TokenStorage | undefined;
}

/** Storage for one item of under 2 KB. A method that fails must throw, because the client takes null to mean that nobody is signed in. */
export interface TokenStorage {
  getItem(name: string): string | null | undefined | Promise<string | null | undefined>;
  /** Replaces the item atomically. It must return or resolve only when the value would survive the end of the process. */
  setItem(name: string, value: string): unknown;
  /**
   * Runs `work` while holding the lock with this name. Provide it if several processes share the storage. The client may take a second
   * lock, with another name, while it holds the first.
   */
  lock?<T>(name: string, work: () => Promise<T>): Promise<T>;
}

/** An ECDSA key on P-256, such as one in the Secure Enclave or the Android Keystore. */
export interface Signer {
  /** Returns the public key. It should create the key if the device has none. */
  publicKey(): JsonWebKey | Promise<JsonWebKey>;
  /** Signs the data with SHA-256. The signature may be in DER, or be r and s in 64 bytes. */
  sign(data: Uint8Array): ArrayBuffer | Uint8Array | Promise<ArrayBuffer | Uint8Array>;
}

export interface User {
  readonly id: string;
  readonly email: string;
  readonly role: string;
  /** The user has typed this, so show it only as text. Like `picture` and `locale`, it is absent unless it is set. */
  readonly name?: string;
  /** An `https` URL. */
  readonly picture?: string;
  /** A language tag, such as `de` or `pt-BR`. */
  readonly locale?: string;
}

/**
 * The access token's claims, without `iat`, `exp` and `jti`, which change at every refresh. Use them only to choose what to show. The
 * client does not verify them, so your API must check the token itself.
 *
 * To give your custom claims types, add them to this interface inside `declare module "pawl-client"`.
 */
export interface Claims {
  /** The user's id. */
  readonly sub: string;
  /** The session's id. */
  readonly sid: string;
  readonly role: string;
  readonly email_verified: boolean;
  /** When the session began, in seconds since 1970. It is 0 if your backend started the session with `"recent": false`. */
  readonly auth_time: number;
  /** How the user logged in. It includes `mfa` after a login with two factors. */
  readonly amr: readonly string[];
  readonly iss: string;
  readonly aud: string;
  readonly client_id: string;
  readonly [custom: string]: unknown;
}

/**
 * Who is signed in. The status is `unknown` until Pawl answers the first refresh. `reason` is the code of the error that ended the session.
 * A real client always has `claims` while it is signed in. The field is optional so that a mock may leave it out.
 */
export type State =
  | { readonly status: "unknown"; readonly user: null; readonly claims?: undefined }
  | { readonly status: "signedIn"; readonly user: User; readonly claims?: Claims }
  | { readonly status: "signedOut"; readonly user: null; readonly claims?: undefined; readonly reason: ErrorCode | null };

/**
 * The client. Its methods do not use `this`, so you can pass them around unbound. A call that starts for one user never runs for another:
 * it rejects with `USER_CHANGED` instead.
 */
export interface Client {
  /**
   * Logs in with a password. At a browser's first login, it refreshes once to check that the cookie was kept. It may reject with
   * `SECOND_FACTOR_REQUIRED`, which leaves the state unchanged. So may `register`, `confirmSignUp` and `confirmLoginLink`.
   */
  login(credentials: Credentials & Remembered): Promise<User>;
  /** Creates an account with a password, without a mailed link, and signs in as `login` does. */
  register(credentials: Credentials & Remembered): Promise<User>;
  /**
   * Signs in with the cookie. Call it when the page loads. It resolves to null if nobody is signed in, and rejects if Pawl cannot be
   * reached.
   */
  restore(): Promise<User | null>;
  /**
   * Ends the current session, and signs every tab out at once. The page may navigate away without waiting. If Pawl cannot be reached, this
   * rejects, and the next page load sends the logout. Another user who has logged in meanwhile stays signed in.
   */
  logout(): Promise<void>;
  /** Ends every session of the user, and signs every tab out. */
  logoutAll(): Promise<void>;
  /** Changes the password and ends every session, including this one. */
  changePassword(passwords: { currentPassword: string; newPassword: string }): Promise<void>;
  /** Lists all of the user's sessions. */
  listSessions(): Promise<Session[]>;
  /** Ends one session. If it is the current session, every tab is signed out. */
  endSession(id: string): Promise<void>;

  /** Mails a sign-up link. Like the other requests for a link, it does not reveal whether the email has an account. */
  signUp(request: LinkRequest): Promise<void>;
  /** Creates the account from a sign-up link, and signs in as `login` does. */
  confirmSignUp(link: LinkToken & Remembered & { password: string }): Promise<User>;
  /** Mails a link for resetting the password. */
  forgotPassword(request: LinkRequest): Promise<void>;
  /**
   * Sets the password with a `reset` or an `invite` link. It ends every session of the link's user, and does not sign in. With
   * `remember: false`, Pawl issues no device token.
   */
  resetPassword(link: LinkToken & Code & Remembered & { newPassword: string }): Promise<void>;
  /** Mails a link for logging in without a password. */
  requestLoginLink(request: LinkRequest): Promise<void>;
  /** Signs in with a mailed login link, as `login` does with a password. */
  confirmLoginLink(link: LinkToken & Remembered): Promise<User>;
  /** Mails a verification link to the user's email. */
  verifyEmail(request?: ReturnTo & Challenged): Promise<void>;
  /** Mails a confirmation link to the new email. It needs a recent login, with two factors if the user has a second factor. */
  changeEmail(request: ReturnTo & { newEmail: string }): Promise<void>;
  /**
   * Confirms a `verify` or a `change` link of the signed-in user, and then refreshes so that every tab has the new email. If the user has a
   * second factor, a change needs a session with two factors.
   */
  confirmEmail(link: LinkToken & Challenged): Promise<void>;
  /** Describes a link without using it up. It rejects with `LINK_INVALID` if the link no longer works. */
  inspectLink(link: LinkToken): Promise<Link>;
  /** Returns the user's account, with its factors and linked providers. */
  getAccount(): Promise<AccountDetails>;
  /** Deletes the account and signs every tab out. It needs a recent login, with two factors if the user has a second factor. */
  deleteAccount(): Promise<void>;

  /** Finishes a login that rejected with `SECOND_FACTOR_REQUIRED`. After `WRONG_CODE`, you can try again with the same challenge. */
  answerChallenge(answer: Code & Remembered & { challenge: string }): Promise<User>;
  /**
   * Starts to set up an authenticator app. Nothing changes until `confirmTotp`, so an existing app keeps working. It needs a recent login.
   */
  beginTotp(standing?: Challenged): Promise<TotpSetup>;
  /** Finishes setting up an authenticator app. It ends every session of the user, and signs every tab in to a new one, as `login` does. */
  confirmTotp(answer: Challenged & Remembered & { code: string }): Promise<TotpConfirmed>;
  /**
   * Removes the authenticator app and the recovery codes, and ends the other sessions that logged in with a code. It needs a recent login.
   */
  removeTotp(): Promise<void>;
  /** Replaces the recovery codes, and returns the new ones. The old ones stop working. It needs a recent login. */
  replaceRecoveryCodes(): Promise<string[]>;

  /**
   * Tells whether this page can use passkeys. It is false without WebAuthn, and on an IP address such as 127.0.0.1. It does not check
   * whether passkeys are enabled in Pawl.
   */
  canUsePasskeys(): boolean;
  /**
   * Logs in with a passkey, which counts as two factors. With `autofill`, it opens no dialog. Instead it waits, for as long as the page is
   * open, until the user picks a passkey in a field with `autocomplete="username webauthn"`.
   *
   * Like `addPasskey`, it aborts the page's previous passkey request, which then rejects with `PASSKEY_CANCELLED`.
   */
  loginWithPasskey(how?: PasskeyLogin): Promise<User>;
  /** Asks the browser to create a passkey, and adds it to the account. It needs a recent login. */
  addPasskey(how?: Abortable & PasskeyName): Promise<Passkey>;
  /** Removes a passkey, and ends the other sessions that it started. It needs a recent login. */
  removePasskey(id: string): Promise<void>;
  /**
   * The first half of `loginWithPasskey`, for an app that runs the ceremony itself. Pass the result of the ceremony to
   * `confirmPasskeyLogin`.
   */
  beginPasskeyLogin(): Promise<PasskeyOptions>;
  /** The second half of `loginWithPasskey`. */
  confirmPasskeyLogin(answer: PasskeyAnswer & Remembered): Promise<User>;
  /** The first half of `addPasskey`, for an app that runs the ceremony itself. Pass the result of the ceremony to `confirmPasskey`. */
  beginPasskey(): Promise<PasskeyOptions>;
  /** The second half of `addPasskey`. */
  confirmPasskey(answer: PasskeyAnswer & PasskeyName): Promise<Passkey>;

  /** Lists the providers that users can log in with. */
  listProviders(): Promise<Provider[]>;
  /**
   * Redirects to the provider, and resolves as the navigation starts. Call `restore` on the page at `returnTo` to sign in. If a logout is
   * pending, it is sent first. If that fails, this rejects and does not redirect.
   */
  loginWithProvider(name: string, how?: ProviderLogin): Promise<void>;
  /**
   * Finishes a login at a provider. Call it when the page at `PAWL_LOGIN_URL` loads. Later calls return the first call's result.
   *
   * If the login failed, it rejects with the failure's code. If the login needs a second factor, it rejects with `SECOND_FACTOR_REQUIRED`
   * as `login` does, and removes the challenge from the URL. The code is `CHALLENGE_INVALID` instead unless this tab called
   * `loginWithProvider` on this origin.
   *
   * On the page where a successful login ends, it signs in with one refresh, even with `renew: false`. In all other cases it resolves to
   * null.
   */
  finishProviderLogin(): Promise<User | null>;
  /** Signs in with an ID token from a provider's native SDK, as `login` does with a password. */
  loginWithIdToken(name: string, token: NativeToken & Remembered): Promise<User>;
  /**
   * Redirects to the provider to link it to the account. The session does not change. It needs a recent login, with two factors if the user
   * has a second factor.
   */
  linkProvider(name: string, how?: ReturnTo): Promise<void>;
  /** Unlinks a provider, and ends the other sessions that it started. It needs a recent login. */
  unlinkProvider(name: string): Promise<void>;
  /** Adds a password to an account that has none. It ends no session, and needs a recent login. */
  addPassword(password: { newPassword: string }): Promise<void>;

  /**
   * Works like `fetch`, and adds the access token. After a 401, it refreshes once and retries once. You may use it to replace the global
   * `fetch`.
   */
  fetch(input: RequestInfo | URL, init?: RequestInit): Promise<Response>;
  /**
   * Returns the access token for a request to `url`. The result is null if nobody is signed in, or if that origin may not receive the
   * token.
   *
   * After a 401, pass the `rejected` token to get a newer token of the same user, or null if there is none. The result is also null once
   * 401s have caused three refreshes in a minute for this route, or eight for all routes together.
   */
  tokenFor(url: string | URL, rejected?: string): Promise<string | null>;

  /** Calls `listener` whenever the state changes. It returns a function that unsubscribes. */
  subscribe(listener: (state: State) => void): () => void;
  /** Returns the current state. It returns the same object until the state changes. */
  getState(): State;
  /** Returns the `unknown` state, for rendering on a server. */
  getServerState(): State;
}

/** The client that `createClient` returns. New methods go here, so that an existing mock of `Client` still compiles. */
export interface FullClient extends Client {
  /**
   * Fetches a new access token now, so that every tab shows a changed role or new claims. It resolves to null if nobody is signed in, or if
   * the session has ended. If Pawl cannot be reached, it rejects and the user stays signed in.
   *
   * It can cause three refreshes a minute, counted across tabs. After that it rejects with `RATE_LIMITED`.
   */
  refresh(): Promise<User | null>;
  /**
   * Reverses a change of email with the `undo` link that Pawl sent to the old email. It restores that email, sets the password, removes
   * every provider and factor, and ends every session. It does not sign in.
   */
  undoEmailChange(link: LinkToken & Remembered & { newPassword: string }): Promise<void>;

  /** Changes the user's profile. Every tab's `state.user` shows the change as soon as Pawl has answered. */
  updateProfile(edit: ProfileEdit): Promise<AccountDetails>;
  /** Returns all that Pawl holds about the user, without secrets. It needs a recent login. */
  exportAccount(): Promise<Record<string, unknown>>;

  /** Lists the apps that the user is signed in to through OAuth, the last used first. */
  listGrants(): Promise<Grant[]>;
  /** Signs one of those apps out on every device, and withdraws its consent. The user's own session goes on. */
  endGrant(id: string): Promise<void>;

  /** Mails a code for `confirmSignUp`. Like the other requests for a code, it does not reveal whether the email has an account. */
  requestSignUpCode(request: CodeRequest): Promise<CodeSent>;
  /** Mails a code for `resetPassword`. */
  requestResetCode(request: CodeRequest): Promise<CodeSent>;
  /** Mails a code for `confirmLoginLink`. */
  requestLoginCode(request: CodeRequest): Promise<CodeSent>;

  /** Creates an account with a password, without a mail, and signs in as `login` does. */
  register(credentials: Credentials & Remembered & SignUpFields): Promise<User>;
  /** Creates the account from a mailed link or code, and signs in. It needs no password if login by mail is on. */
  confirmSignUp(request: MailedSecret & Remembered & SignUpFields & { password?: string | undefined }): Promise<User>;
  /** Sets the password with a mailed link or code. It ends every session of that user, and does not sign in. */
  resetPassword(request: MailedSecret & Code & Remembered & { newPassword: string }): Promise<void>;
  /** Signs in with a mailed link or code, as `login` does with a password. */
  confirmLoginLink(request: MailedSecret & Remembered): Promise<User>;
  /** Describes a mailed link or code without using it up. */
  inspectLink(secret: MailedSecret): Promise<Link>;
  /** Signs in with an ID token from a provider's native SDK. If the user has no account yet, this creates one. */
  loginWithIdToken(name: string, token: NativeToken & Remembered & SignUpFields): Promise<User>;
}

export function createClient(options?: Options): FullClient;
/** `ReturnType<typeof createClient>` reads this last signature, so a mock of that type still compiles too. */
export function createClient(options?: Options): Client;

export interface ResumeOptions {
  /**
   * The login page for a user who is signed out. It receives the absolute URL to return to as `?returnTo=`. The default is Pawl's hosted
   * login page.
   */
  loginUrl?: string | undefined;
  /**
   * Where to go after the refresh: a path, or a URL on this page's origin. The default is the query's `returnTo`, or `/` if there is none.
   * If it has no fragment, this page's fragment is added.
   */
  returnTo?: string | undefined;
  /**
   * Shows the user why the page cannot continue. Attach `retry` to a button. It is null if trying again cannot help, and if a retry fails,
   * `onProblem` is called again. The default logs the error, and adds a message and a button in English to the document.
   */
  onProblem?: ((error: PawlError, retry: (() => Promise<void>) | null) => void) | undefined;
}

/**
 * Turns this page into the resume page, to which your server redirects when the access cookie is missing or has expired. It always
 * refreshes, even if a tab has a valid token, and then replaces the location with `returnTo`. It resolves as the navigation starts, or
 * after it has called `onProblem`.
 */
export function resumePage(auth: Client, options?: ResumeOptions): Promise<void>;

/** The part of an Axios instance that the adapter uses. It is declared here so that these types do not depend on Axios. */
export interface AxiosLike {
  interceptors: Record<"request" | "response", { use(passed?: any, failed?: any, options?: any): number; eject(id: number): void }>;
  getUri(config?: any): string;
  create?(): { request(config: any): Promise<any> };
}

/**
 * Makes an instance of Axios 0.21 or newer add the access token and retry after a 401, as `auth.fetch` does. Call it before you add your
 * own interceptors. It returns a function that detaches the adapter.
 */
export function attachAxios(auth: Client, axios: AxiosLike): () => void;
