// Sends the requests that may need a DPoP proof of the device's key: logins, refreshes and logouts.

import { PawlError } from "./errors.js";
import { absoluteUrl } from "./platform.js";
import { createProof, thumbprint } from "./proof.js";

/** @import { Signer } from "../types/index.js" */
/** @import { Api, RequestParts } from "./api.js" */
/** @import { Store } from "./browser-store.js" */
/** @import { DeviceKey } from "./device-key.js" */

/** A proof may need two corrections: one for the URL and one for the clock. */
const MAX_CORRECTIONS = 2;

export class Binding {
  #api;
  #store;
  #key;
  #bindsLogins;

  /** @param {{ api: Api, store: Store, key: DeviceKey, bindsLogins: boolean }} parts */
  constructor({ api, store, key, bindsLogins }) {
    this.#api = api;
    this.#store = store;
    this.#key = key;
    this.#bindsLogins = bindsLogins;
    /** Whether refreshes and logouts look for the key. This can become true later, because another client may have bound the session. */
    this.signs = bindsLogins;
  }

  /**
   * @param {string} path A route that signs in.
   * @param {RequestParts} parts If these include an access token, the login replaces that token's session, which may be bound.
   * @returns {Promise<any>}
   */
  async logIn(path, parts) {
    if (this.#bindsLogins) return this.#send(path, "accessToken", parts, await this.#key.findOrCreate());
    return parts.headers?.["Authorization"] ? this.sendForSession(path, "accessToken", parts) : this.#api.call(path, "accessToken", parts);
  }

  /**
   * Logs out. Without an access token, the first attempt must carry the proof, because a refusal clears the cookie.
   * It also resolves if the key is lost. This device cannot end such a session, but nobody can use it either.
   * @param {RequestParts} parts
   * @returns {Promise<void>}
   */
  async logOut(parts) {
    if (!parts.headers?.["Authorization"]) await this.signIfKeyExists();
    await this.sendForSession("/logout", "message", parts).catch((error) => error.code === "KEY_LOST" || Promise.reject(error));
  }

  /** Makes the next requests carry a proof if this device has a key, without waiting for Pawl to ask for one. */
  async signIfKeyExists() {
    const signer = await this.#key.find().catch((error) => (this.signs ? Promise.reject(error) : undefined));
    if (signer) this.signs = true;
  }

  /** @returns {Promise<{ dpop_jkt?: string }>} The query parameter that binds a login at a provider, where no header can be sent. */
  async query() {
    return this.#bindsLogins ? { dpop_jkt: await thumbprint(await this.#key.findOrCreate()) } : {};
  }

  /**
   * Sends a request for the current session. It is sent even if the key is missing, because only Pawl knows whether the session is bound.
   * It rejects with KEY_LOST only if the session's key is known to be gone or replaced.
   * @param {string} path
   * @param {string} field
   * @param {RequestParts} parts
   * @returns {Promise<any>}
   */
  async sendForSession(path, field, parts) {
    const { signs } = this;
    let keyError;
    const signer = signs ? await this.#key.find().catch((error) => void (keyError = error)) : undefined;
    try {
      return await this.#send(path, field, parts, signer);
    } catch (cause) {
      if (!(cause instanceof PawlError) || cause.proof?.reason !== "key") throw cause;
      this.signs = true;
      if (!signs && (await this.#key.find())) return this.sendForSession(path, field, parts);
      throw keyError ?? new PawlError("KEY_LOST", "The session is bound to a key that this device does not have. Log in again.", { cause });
    }
  }

  /**
   * Sends a request with a proof, and retries if Pawl corrects the proof's URL or time. A retry is safe, because Pawl checks the proof
   * before it does anything else.
   * @param {string} path
   * @param {string} field
   * @param {RequestParts} parts
   * @param {Signer | undefined} signer
   * @returns {Promise<any>}
   */
  async #send(path, field, parts, signer) {
    if (!signer) return this.#api.call(path, field, parts);
    let { issuer = `${absoluteUrl(this.#api.baseUrl)}`.replace(/\/$/, ""), skew = 0 } = await this.#store.read();
    let nonce;
    for (let corrections = 0; ; corrections++) {
      const proof = await createProof(signer, { htu: issuer + path, iat: nowInSeconds() + skew, nonce });
      try {
        return await this.#api.call(path, field, { ...parts, headers: { ...parts.headers, DPoP: proof } });
      } catch (error) {
        const correction = error instanceof PawlError && corrections < MAX_CORRECTIONS ? error.proof : undefined;
        if (correction?.htu?.endsWith(path)) {
          issuer = correction.htu.slice(0, -path.length);
        } else if (correction?.now) {
          skew = correction.now - nowInSeconds();
          nonce = correction.nonce;
        } else {
          throw error;
        }
        await this.#store.update(() => (correction.now ? { skew } : { issuer }));
      }
    }
  }
}

/** @returns {number} */
function nowInSeconds() {
  return Math.floor(Date.now() / 1000);
}
