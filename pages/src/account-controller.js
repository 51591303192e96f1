// Runs the account page's requests for one user, and never for another user who logs in meanwhile. It reads the account again after each
// change, each login and each return to the tab.

import { announceAccountChange, auth, onLoginElsewhere, onMessageFromOtherTabs, signInWithCookie } from "./auth.js";
import { aside, link, paragraph } from "./dom.js";
import { Cancelled, codeOf, DisplayError, isUnanswered, needsPasskey } from "./errors.js";
import { form } from "./form.js";
import { askForLogin } from "./login-form.js";
import { savePendingChange } from "./pending-change.js";
import { saveScreen, show } from "./screen.js";
import { askForPasskey } from "./second-factor.js";
import { has, words } from "./setup.js";
import { accountReturnTo, destination, pageUrl } from "./urls.js";

/** @import { AccountDetails, Grant, Session, User } from "../../client/types/index.js" */
/** @import { Change } from "./pending-change.js" */
/**
 * The account as Pawl last reported it. `grants` is null if OAuth is off, or if they could not be read.
 * @typedef {{ account: AccountDetails, sessions: Session[], grants: Grant[] | null }} Snapshot
 */

/** A new page token may cure these errors. If it does not, they need a login. */
const NEEDS_TOKEN = /^(SESSION_ENDED|TOKEN_\w+)$/;
const NEEDS_LOGIN = /^(RECENT_LOGIN_REQUIRED|SESSION_ENDED|TOKEN_\w+)$/;
const text = words.account;

export class AccountController {
  /**
   * It is called after each attempt to read the account, with null if the attempt failed.
   * @type {(snapshot: Snapshot | null) => void}
   */
  onRead = () => {};
  #user;
  #reopen;
  #listening = new AbortController();
  /** The number of calls that are waiting for Pawl or for a login. */
  #running = 0;
  /** The sequence number of the latest read. A late response to an earlier read is not shown. */
  #latestRead = 0;
  /**
   * The result of the latest read, or null if it failed.
   * @type {Snapshot | null}
   */
  #snapshot = null;
  /**
   * The changes that are in progress, oldest first.
   * @type {Set<Change>}
   */
  #changes = new Set();

  /**
   * @param {User} user
   * @param {(user: User, notice?: string) => Promise<void>} reopen Draws the account page from scratch.
   */
  constructor(user, reopen) {
    this.#user = user;
    this.#reopen = reopen;
    // Reload after a logout or another user's login in another tab, so that none of this user's data stays on the screen.
    const unsubscribe = auth.subscribe(() => this.#running || this.#isSignedIn() || location.reload());
    this.#listening.signal.addEventListener("abort", unsubscribe);
  }

  /** Starts to read the account again whenever it may have been changed elsewhere. */
  watch() {
    const { signal } = this.#listening;
    const recheck = () => void this.#recheck();
    document.addEventListener("visibilitychange", recheck, { signal });
    addEventListener("focus", recheck, { signal });
    addEventListener("online", recheck, { signal });
    onMessageFromOtherTabs(recheck, signal);
  }

  /**
   * Reads the account, and asks for a login first if one is needed.
   * @param {string} [lead] The sentence that explains why a login is needed.
   * @returns {Promise<Snapshot>}
   */
  read(lead = words.login.again) {
    return this.asUser(() => this.#read(), lead);
  }

  /**
   * Runs all the steps of one of the page's forms.
   * @param {Change} change The change to continue with if a login at a provider leaves the page meanwhile.
   * @param {() => unknown} steps
   * @returns {Promise<void>}
   */
  async perform(change, steps) {
    this.#changes.add(change);
    try {
      await steps();
    } catch (error) {
      // Read the account again after a refusal, because the page may have been out of date.
      const reading = isUnanswered(error) || this.#listening.signal.aborted ? null : this.#read().catch(console.warn);
      // Do not wait after a cancellation. There is no error to show, and the form must work again at once.
      if (!(error instanceof Cancelled)) await reading;
      throw error;
    } finally {
      this.#changes.delete(change);
      announceAccountChange();
    }
  }

  /**
   * Makes a change, and then reads the account. If Pawl's response is lost, the account shows whether the change was made.
   * @param {() => Promise<unknown>} call
   * @param {(snapshot: Snapshot) => boolean} isMade
   * @returns {Promise<Snapshot | null>} The account, or null if the change was made but the account could not be read.
   */
  async change(call, isMade) {
    try {
      await this.asUser(call);
    } catch (error) {
      if (!isUnanswered(error)) throw error;
      const snapshot = await this.read(text.loginEnded).catch(() => null);
      if (!snapshot) throw new DisplayError(text.outcomeUnknown, error);
      if (!isMade(snapshot)) throw notMade(error);
      return snapshot;
    }
    return this.read(text.loginEnded).catch(() => null);
  }

  /**
   * Makes a change that ends this session. If Pawl's response is lost, an ended session shows that the change was made.
   * @template T
   * @param {(snapshot: Snapshot) => Promise<T>} call It receives the account as it is just before the change.
   * @returns {Promise<T | null>} The call's result, or null if the change was made but its response was lost.
   */
  changeAndEndSession(call) {
    return this.asUser(async () => {
      // Read first, to prove that the session has not already ended for another reason.
      const before = await this.#read();
      return call(before).catch(async (error) => {
        if (!isUnanswered(error)) throw error;
        const refusal = await this.#readOnce().then(() => null, codeOf);
        if (refusal === "SESSION_ENDED") return null;
        throw refusal ? new DisplayError(text.outcomeUnknown, error) : notMade(error);
      });
    });
  }

  /**
   * Runs `call`. Whenever it needs a login, this asks for one and runs it again.
   * @template T
   * @param {() => Promise<T>} call
   * @param {string} [lead] The sentence that explains why a login is needed.
   * @returns {Promise<T>}
   */
  async asUser(call, lead = words.login.again) {
    this.#running++;
    try {
      if (!this.#isSignedIn()) await this.#logInAgain(() => this.#askForAnyLogin(lead));
      for (;;) {
        try {
          return await this.#withToken(call);
        } catch (error) {
          if (!NEEDS_LOGIN.test(codeOf(error))) throw error;
          const byPasskey = () => askForPasskey(words.secondFactor.passkeyAgain).catch(() => null);
          await this.#logInAgain(needsPasskey(error) ? byPasskey : () => this.#askForAnyLogin(lead));
        }
      }
    } finally {
      this.#running--;
    }
  }

  /**
   * Stops this controller, and draws the account page again for the user that `login` resolves to.
   * @param {Promise<User>} login
   * @param {string} [notice]
   * @returns {Promise<void>}
   */
  async restart(login, notice) {
    this.#listening.abort();
    const user = await login;
    await this.#reopen(user, user.id === this.#user.id ? notice : undefined);
  }

  /**
   * Runs a request that ends every session of the user, and then shows a final screen.
   * @param {() => Promise<void>} request
   * @param {string} [title]
   * @param {string} [message]
   * @returns {Promise<void>}
   */
  async endAllSessions(request, title = text.loggedOutTitle, message = text.loggedOut) {
    const isAnswered = (await this.changeAndEndSession(() => request().then(() => true))) !== null;
    this.#listening.abort();
    // Log out explicitly, because the lost response would have cleared the cookie and signed the other tabs out.
    if (!isAnswered) await auth.logout().catch(console.warn);
    showFinalScreen(title, message);
  }

  /** @returns {Promise<void>} */
  async logOut() {
    this.#listening.abort();
    try {
      // Retry once if there is no clear answer. A logout is safe to repeat.
      await auth.logout().catch((error) => (isUnanswered(error) ? auth.logout() : Promise.reject(error)));
    } catch (error) {
      console.warn(error);
      if (codeOf(error) === "USER_CHANGED") return location.reload();
      return show(
        text.logOutUnsureTitle,
        paragraph(text.logOutUnsure),
        form([], { label: words.retry, variant: "primary", run: () => this.logOut() }),
      );
    }
    showFinalScreen(text.loggedOutTitle, text.loggedOut);
  }

  /** @returns {boolean} */
  #isSignedIn() {
    return auth.getState().user?.id === this.#user.id;
  }

  /**
   * Reads the account without ever asking for a login.
   * @returns {Promise<Snapshot>}
   */
  #read() {
    return this.#publish(() => this.#withToken(() => this.#fetchSnapshot()));
  }

  /**
   * Reads the account with the token that the page has now, which shows whether that token's session has ended.
   * @returns {Promise<Snapshot>}
   */
  #readOnce() {
    return this.#publish(() => this.#fetchSnapshot());
  }

  /** @returns {Promise<Snapshot>} */
  async #fetchSnapshot() {
    // Check the user first, because the client has the token of whoever logged in last in any tab.
    if (!this.#isSignedIn()) throw new Cancelled();
    // Another function serves the grants, and the rest of the page must work without it.
    const listing = has.oauth ? auth.listGrants().catch(() => null) : null;
    const [account, sessions, grants] = await Promise.all([auth.getAccount(), auth.listSessions(), listing]);
    return { account, sessions, grants };
  }

  /**
   * Runs a read, and shows its result unless a later read has begun.
   * @param {() => Promise<Snapshot>} read
   * @returns {Promise<Snapshot>}
   */
  async #publish(read) {
    const sequence = ++this.#latestRead;
    const publish = (/** @type {Snapshot | null} */ snapshot) => {
      if (sequence !== this.#latestRead) return;
      this.#snapshot = snapshot;
      this.onRead(snapshot);
    };
    try {
      const snapshot = await read();
      publish(snapshot);
      return snapshot;
    } catch (error) {
      publish(null);
      throw error;
    }
  }

  /**
   * Runs `call`. If the token has expired, or a login on another origin has replaced its session, this gets a page token and tries again.
   * @template T
   * @param {() => Promise<T>} call
   * @returns {Promise<T>}
   */
  async #withToken(call) {
    try {
      return await call();
    } catch (error) {
      const user = NEEDS_TOKEN.test(codeOf(error)) && (await signInWithCookie().catch(console.warn));
      if (!user) throw error;
      if (user.id === this.#user.id) return call();
      location.reload();
      throw new Cancelled();
    }
  }

  /** @returns {boolean} Whether another screen may be showing, which must not be interrupted. */
  #isBusy() {
    return this.#changes.size > 0 || this.#running > 0 || this.#listening.signal.aborted;
  }

  /** Reads the account again. It does nothing during a change, because the change reads the account itself. */
  async #recheck() {
    if (document.hidden || this.#isBusy()) return;
    // A user who has cancelled the login is not asked again each time they return to the tab.
    const mayAsk = this.#snapshot !== null;
    try {
      await this.#read();
    } catch (error) {
      const needsLogin = mayAsk && NEEDS_LOGIN.test(codeOf(error)) && !this.#isBusy();
      if (needsLogin) await this.read(text.loginEnded).catch(console.warn);
    }
  }

  /**
   * Asks for a login, and rejects unless the same user logs in.
   * @param {() => Promise<User | null>} ask It resolves to null if the user cancels.
   * @returns {Promise<void>}
   */
  async #logInAgain(ask) {
    const restoreScreen = saveScreen();
    const user = await ask();
    onLoginElsewhere(null);
    // Drop any saved change. The page is still here, even if the user pressed a provider's button.
    savePendingChange(this.#user, undefined);
    if (user && user.id !== this.#user.id) await this.restart(Promise.resolve(user));
    else restoreScreen();
    if (user?.id !== this.#user.id) throw new Cancelled();
    await this.#read().catch(console.warn);
  }

  /**
   * @param {string} lead
   * @returns {Promise<User | null>} The user, or null if the login is cancelled.
   */
  async #askForAnyLogin(lead) {
    // The email may have been changed elsewhere, so fill it in only if Pawl can still confirm it.
    const email = await this.#readOnce().then(
      ({ account }) => account.user.email,
      () => undefined,
    );
    // Every other lead follows a change that has already been sent, and that change must not be repeated.
    const change = lead === words.login.again ? [...this.#changes].pop() : undefined;
    const beforeProvider = () => {
      savePendingChange(this.#user, change);
      return accountReturnTo();
    };
    return new Promise((resolve) => {
      const footer = form([], { label: words.cancel, run: () => resolve(null) });
      askForLogin({ lead: paragraph(lead), email, returnTo: accountReturnTo(), beforeProvider, footer }).then(resolve);
      if (!change) onLoginElsewhere(resolve);
    });
  }
}

/**
 * @param {unknown} cause
 * @returns {DisplayError} The error for a change that got no response and turned out not to have been made.
 */
function notMade(cause) {
  return new DisplayError(text.notMade, new Error("The change was not made.", { cause }));
}

/**
 * @param {string} title
 * @param {string} message
 */
function showFinalScreen(title, message) {
  const app = destination();
  show(title, paragraph(message), app && link(app, words.backToApp, "primary"), aside(link(pageUrl("login"), words.backToLogin)));
}
