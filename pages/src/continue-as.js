// The button "Continue as …", for someone who is already signed in. The page never goes on by itself, because an app may have sent the
// user here for a new login.

import { auth, signInWithCookie } from "./auth.js";
import { element, hint } from "./dom.js";
import { form } from "./form.js";
import { format, setup, words } from "./setup.js";
import { readFromTab, saveInTab } from "./tab-storage.js";

/** @import { User } from "../../client/types/index.js" */
/** @import { Child } from "./dom.js" */

const text = words.login;
const KEY = "continued";
/** An app that sends the user back within this time has refused the session that they continued with. */
const SENT_BACK_MS = 2 * 60_000;

/**
 * Returns a box of fixed height, which gets the button once Pawl has answered. So the login form neither waits nor moves.
 * @param {(user: User) => void} done
 * @param {{ leadsToApp?: boolean }} [options] With `leadsToApp`, a session that the app has just refused is not offered again.
 * @returns {Child}
 */
export function continueAs(done, { leadsToApp = false } = {}) {
  if (!setup.hasCookie) return false;
  const box = element("div", { class: "session", "aria-live": "polite" });
  /** @type {string | undefined} */
  let drawn;

  const draw = (/** @type {User | null} */ user) => {
    const offered = user && !(leadsToApp && wasSentBack()) ? user : null;
    // Leave an unchanged button alone, because it may have the focus.
    if (JSON.stringify(offered) === drawn) return;
    drawn = JSON.stringify(offered);
    box.replaceChildren(offered ? button(offered) : hint(text.sentBack));
  };
  const button = (/** @type {User} */ { id, name, email }) => {
    const run = async () => {
      // Ask again, because the user may have logged out on another origin, or someone else may have logged in there.
      const user = await signInWithCookie();
      if (user?.id !== id) return draw(user);
      if (leadsToApp) saveInTab(KEY, { session: auth.getState().claims?.sid, at: Date.now() });
      done(user);
    };
    const node = form([], { label: format(text.continueAs, { name: name ?? email }), run });
    // Two accounts may have the same name.
    if (name) node.querySelector("button")?.setAttribute("title", email);
    return node;
  };

  signInWithCookie().then(draw, console.warn);
  auth.subscribe(({ user }) => user || draw(null));
  return box;
}

/** @returns {boolean} Whether this tab has just continued with the same session. */
function wasSentBack() {
  const { session, at } = readFromTab(KEY)?.value ?? {};
  return session === auth.getState().claims?.sid && Date.now() - at < SENT_BACK_MS;
}
