// The page /ui/account. It opens with a page token, because a refresh would rotate a token that an app may be using.

import { appsSection } from "./account-apps.js";
import { AccountController } from "./account-controller.js";
import { deletionSection } from "./account-delete.js";
import { devicesSection } from "./account-devices.js";
import { emailSection } from "./account-email.js";
import { exportSection } from "./account-export.js";
import { passkeysSection } from "./account-passkeys.js";
import { passwordSection } from "./account-password.js";
import { profileSection } from "./account-profile.js";
import { providersSection } from "./account-providers.js";
import { SectionView } from "./account-section.js";
import { totpSection } from "./account-totp.js";
import { auth, signInWithCookie } from "./auth.js";
import { aside, element, link, paragraph } from "./dom.js";
import { Cancelled, explain } from "./errors.js";
import { form } from "./form.js";
import { askForLogin } from "./login-form.js";
import { interruptPendingChange, takePendingChange } from "./pending-change.js";
import { refreshAfterProvider } from "./provider-return.js";
import { labelOf, offeredProviders } from "./providers.js";
import { show, showWaiting } from "./screen.js";
import { format, words } from "./setup.js";
import { hasUnsavedCodes, markCodesSaved } from "./unsaved-codes.js";
import { accountReturnTo, destination, switchUrlToAccount } from "./urls.js";

/** @import { User } from "../../client/types/index.js" */
/** @import { Snapshot } from "./account-controller.js" */
/** @import { Section } from "./account-section.js" */

const text = words.account;

/** @type {Section[]} */
const SECTIONS = [
  profileSection,
  emailSection,
  passwordSection,
  providersSection,
  passkeysSection,
  totpSection,
  devicesSection,
  appsSection,
  exportSection,
  deletionSection,
];

export async function accountPage() {
  const { hash } = location;
  if (hash) history.replaceState(null, "", location.pathname + location.search);
  showWaiting(words.resume.working);
  const loggedIn = await refreshAfterProvider(hash);
  if (loggedIn) return showAccount(loggedIn);
  // Only the login that was asked for may confirm a pending change. The user may have come back from the provider without it.
  interruptPendingChange();
  const linked = new URLSearchParams(hash.slice(1)).get("linked");
  const [user, provider] = await Promise.all([signInWithCookie().catch(console.warn), linked && labelOf(linked)]);
  const notice = provider ? format(words.providers.linked, { provider }) : undefined;
  await (user ? showAccount(user, notice) : showAccount(await logIn(notice)));
}

/**
 * @param {string | undefined} notice The news that a provider has just been linked.
 * @returns {Promise<User>}
 */
function logIn(notice) {
  const app = destination();
  return askForLogin({
    lead: paragraph(words.login.forAccount),
    warning: notice && element("p", { role: "status", class: "news" }, notice),
    returnTo: accountReturnTo(),
    footer: notice && app && aside(link(app, words.backToApp)),
  });
}

/**
 * @param {User} user The user who is signed in.
 * @param {string} [notice]
 * @returns {Promise<void>}
 */
export async function showAccount(user, notice) {
  switchUrlToAccount();
  const controller = new AccountController(user, showAccount);
  const retry = form([], { label: words.retry, variant: "primary", run: () => controller.restart(Promise.resolve(user), notice) });
  try {
    const [snapshot, offered] = await Promise.all([controller.read(), offeredProviders().catch(() => null)]);
    if (!snapshot.account.totp) markCodesSaved(user);
    const views = SECTIONS.map((section) => new SectionView(section, controller, offered));
    const status = element("p", { role: "status", class: "news" }, notice);
    const warnings = element("div", { class: "warnings stack" });
    controller.onRead = (latest) => {
      if (latest) views.forEach((view) => view.draw(latest));
      showWarning(warnings, controller, latest);
    };
    controller.onRead(snapshot);
    show(text.title, exitRow(controller), status, warnings, ...views.map(({ node }) => node));
    controller.watch();

    const pending = takePendingChange(user);
    if (pending && (pending.isInterrupted || !views.some((view) => view.resume(pending.change)))) {
      status.className = "problem";
      status.textContent = text.notCarriedOn;
    }
  } catch (error) {
    const isCancelled = error instanceof Cancelled;
    // Another user may have logged in, and the page then shows their account already.
    if (isCancelled && (auth.getState().user ?? user).id !== user.id) return;
    show(text.title, element("p", {}, isCancelled ? words.login.forAccount : explain(error)), retry);
  }
}

/**
 * @param {AccountController} controller
 * @returns {HTMLElement}
 */
function exitRow(controller) {
  const app = destination();
  const logOut = form([], { label: text.logOut, run: () => controller.logOut() });
  return element("div", { class: "row exits" }, app && link(app, words.backToApp), logOut);
}

/**
 * Shows a warning at the top of the page if the data is out of date, or if the user may not have saved their recovery codes.
 * @param {HTMLElement} node
 * @param {AccountController} controller
 * @param {Snapshot | null} snapshot Null if the account could not be read.
 */
function showWarning(node, controller, snapshot) {
  const lacksCodes = snapshot?.account.totp && hasUnsavedCodes(snapshot.account.user);
  const warning = snapshot ? (lacksCodes ? text.unsavedCodes : "") : text.outOfDate;
  node.hidden = !warning;
  // Leave an unchanged warning alone, because its button may have the focus.
  if (warning === node.firstChild?.textContent) return;
  node.replaceChildren(element("p", { role: "alert", class: "problem" }, warning));
  if (!snapshot) node.append(form([], { label: text.readAgain, run: () => controller.read(text.loginEnded) }));
}
