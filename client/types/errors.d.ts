// The client's errors.

import type { Method } from "./routes.js";

export type ErrorCode =
  /** Pawl could not be reached, or did not answer in time. */
  | "NETWORK"
  /** Something other than Pawl answered, such as a proxy or a captive portal. */
  | "BAD_RESPONSE"
  /**
   * The browser did not send the refresh cookie back after a login. The message lists the possible causes and the settings that fix them.
   */
  | "COOKIE_BLOCKED"
  /** The session is bound to a key that this device no longer has. This code appears as the `reason` of `signedOut`. */
  | "KEY_LOST"
  /** The device's key could not be created, read or used this time. The user is not signed out. */
  | "KEY_UNAVAILABLE"
  /** The app's `storage` threw an error, which is the `cause`. The user is not signed out. */
  | "STORAGE_FAILED"
  /**
   * The resume page stopped because it is in a redirect loop, or because it has no way to detect one. The message lists the possible causes
   * and the settings that fix them.
   */
  | "RESUME_LOOP"
  /** The call was not sent, because its user logged out or another user logged in while it waited. */
  | "USER_CHANGED"
  /** The dialog was dismissed or timed out, no passkey was available, or the request was aborted. Browsers do not say which. */
  | "PASSKEY_CANCELLED"
  /** The authenticator already has a passkey for this account. */
  | "PASSKEY_EXISTS"
  /** The browser or the authenticator does not support the request, or the page's host is outside the RP ID. */
  | "PASSKEY_UNSUPPORTED"
  | "SECOND_FACTOR_REQUIRED"
  | "CHALLENGE_INVALID"
  | "WRONG_CODE"
  | "EMAIL_NOT_VERIFIED"
  | "LAST_WAY_IN"
  | "PROVIDER_DECLINED"
  | "PROVIDER_UNAVAILABLE"
  | "EMAIL_MISSING"
  | "ACCOUNT_EXISTS"
  | "IDENTITY_TAKEN"
  | "ALREADY_LINKED"
  | "INVALID_REQUEST"
  | "WEAK_PASSWORD"
  | "LINK_INVALID"
  | "PROOF_INVALID"
  | "INVALID_CREDENTIALS"
  | "TOKEN_MISSING"
  | "TOKEN_INVALID"
  | "TOKEN_EXPIRED"
  | "TOKEN_REUSED"
  | "TOKEN_AMBIGUOUS"
  | "SESSION_ENDED"
  | "LOGIN_REQUIRED"
  | "WRONG_PASSWORD"
  | "ORIGIN_NOT_ALLOWED"
  | "REGISTRATION_CLOSED"
  | "SIGNUP_REFUSED"
  | "RECENT_LOGIN_REQUIRED"
  | "FEATURE_OFF"
  | "NOT_FOUND"
  | "METHOD_NOT_ALLOWED"
  | "EMAIL_TAKEN"
  | "REFRESH_SUPERSEDED"
  | "BODY_TOO_LARGE"
  | "RATE_LIMITED"
  | "UNAVAILABLE";

/** Why Pawl rejected a DPoP proof. The client corrects `htu` and `time` by itself. */
export interface ProofRefusal {
  reason: "malformed" | "htu" | "time" | "key" | "required";
  htu?: string | undefined;
  now?: number | undefined;
  nonce?: string | undefined;
}

export interface ErrorDetails {
  proof?: ProofRefusal | undefined;
  status?: number | undefined;
  retryAfter?: number | undefined;
  field?: string | undefined;
  challenge?: string | undefined;
  methods?: readonly Method[] | undefined;
  cause?: unknown;
}

export class PawlError extends Error {
  constructor(code: ErrorCode, message: string, details?: ErrorDetails);
  readonly code: ErrorCode;
  /** The HTTP status, if there was a response. */
  readonly status: number | undefined;
  /** How many seconds to wait, from the `Retry-After` header. */
  readonly retryAfter: number | undefined;
  /** The field of the request that Pawl refused, such as `acceptTerms`, if Pawl names one. */
  readonly field?: string | undefined;
  /** The challenge of a login that failed with `SECOND_FACTOR_REQUIRED`. It is not enumerable, which keeps it out of most logs. */
  readonly challenge: string | undefined;
  /**
   * The second factors that the user can use. It is set for `SECOND_FACTOR_REQUIRED`, and for `RECENT_LOGIN_REQUIRED` if the login needs
   * two factors.
   */
  readonly methods: readonly Method[] | undefined;
  /** The details of a `PROOF_INVALID` error. */
  readonly proof: ProofRefusal | undefined;
}
