// The hosted pages in other languages, and with a team's own words and CSS. These need Chromium.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { audit, PHONE } from "../support/browser-audit.js";
import { linkTo, mailsTo, newVisitor, startAcme, Visitor } from "../support/browser-pages.js";
import { AT_PROVIDER, startWithGlobex, travel } from "../support/browser-providers.js";
import { newProfile, PAT, setUp } from "../support/browser.js";
import { call } from "../support/http.js";
import { root } from "../support/process.js";

const RULES = { PAWL_SIGNUP_FIELDS: "name", PAWL_TERMS_URL: "https://acme.example/terms", PAWL_PRIVACY_URL: "https://acme.example/privacy" };

const wordsOf = (language) => JSON.parse(readFileSync(join(root, `pages/words/${language}.json`), "utf8").replaceAll("{app}", "Acme"));
const de = wordsOf("de");

test("a German visitor signs up with a name and the terms, gets a German mail, and opens the account page without a login", async (t) => {
  const app = await setUp(t, ({ url }) => ({ ...RULES, PAWL_APP_NAME: "Acme", PAWL_APP_URL: `${url}/app`, PAWL_ALLOWED_ORIGINS: url }));
  app.profile = await newProfile(t, { ...PHONE, locale: "de-AT" });
  const how = { options: { baseUrl: app.pawl.api } };
  const anna = new Visitor(app.pawl, await app.profile.newPage());
  await anna.open("signup", de.signUp.title);
  await anna.fill({ [de.fields.email]: PAT.email });
  await anna.press(de.signUp.byMail, de.sent.title);
  const [mail] = await mailsTo(app.pawl, PAT.email);
  assert.match(mail.html, /<html[^>]* lang="de"/);
  assert.match(mail.text, /Konto/);

  await anna.open(await linkTo(app.pawl, PAT.email), de.signUp.finishTitle);
  await anna.press(de.signUp.submit, de.fields.nameMissing);
  await anna.fill({ [de.fields.name]: "Anna Müller", [de.fields.newPassword]: PAT.password });
  await anna.press(de.signUp.submit, de.terms.missing);
  await audit(anna, "sign-up with terms", ["username", "name", "new-password"]);
  assert.equal(await anna.page.getByRole("link", { name: de.terms.termsLink }).getAttribute("href"), RULES.PAWL_TERMS_URL);
  await anna.page.getByLabel(de.terms.accept).check();
  await anna.press(de.signUp.submit, "");
  await anna.page.waitForURL(`${app.url}/app`);

  const tab = await app.tab(how);
  await tab.evaluate(() => void auth.subscribe(({ status }) => (globalThis.seen ??= []).push(status)));
  const { name, locale } = await tab.evaluate(() => auth.restore());
  assert.deepEqual([name, locale], ["Anna Müller", "de"]);
  assert.ok((await tab.evaluate(() => auth.getAccount())).termsAcceptedAt);

  // The grace is 0, and the app refreshes while the page loads.
  for (let visit = 0; visit < 3; visit++) {
    await Promise.all([anna.open("account", "Anna Müller"), tab.evaluate(() => auth.refresh())]);
  }
  await anna.sees(de.devices.current);
  assert.doesNotMatch(await anna.text(), / on Linux| on macOS/);
  assert.equal(await (await app.tab(how)).evaluate(async () => (await auth.restore()).name), "Anna Müller");
  assert.deepEqual(await tab.evaluate(() => globalThis.seen), ["signedIn"]);
});

test("ui_locales carries on through the pages' links, a mailed link and a provider that first needs the terms", async (t) => {
  const pawl = await startWithGlobex(t, RULES);
  const anna = await newVisitor(t, pawl, PHONE);
  const button = de.providers.continue.replace("{provider}", "Globex");
  await anna.open("login?ui_locales=it+de-CH+fr", de.login.newHere);
  await anna.press(de.login.signUp, de.signUp.title);
  await travel(anna, PAT.email, de.terms.lead, button);
  await audit(anna, "terms", ["name"]);
  await anna.fill({ [de.fields.name]: "Anna" });
  await anna.press(button, de.terms.missing);
  await anna.page.getByLabel(de.terms.accept).check();
  await anna.press(button, AT_PROVIDER);
  await anna.fill({ Address: PAT.email });
  await anna.press("Allow", de.devices.current);
  await anna.sees("Anna");

  await anna.open("forgot?ui_locales=de", de.forgot.title);
  await anna.fill({ [de.fields.email]: PAT.email });
  await anna.press(de.forgot.submit, de.sent.title);
  await (await newVisitor(t, pawl)).open(await linkTo(pawl, PAT.email), de.link.chooseNewPassword);
});

test("every language fits a phone and has no gap, and Arabic runs from right to left around an email", async (t) => {
  const pawl = await startAcme(t, { PAWL_EMAIL_LOGIN: "true" });
  await call(`${pawl.api}/register`, { json: PAT });
  const pat = await newVisitor(t, pawl, PHONE);
  await pat.open("login", "New here?");
  await pat.logIn(PAT, "This device");
  for (const language of ["de", "fr", "es", "pt", "ru", "uz", "ja", "zh", "ar"]) {
    const words = wordsOf(language);
    for (const [page, text] of [["login", PAT.email], ["account", words.devices.current]]) {
      await pat.open(`${page}?ui_locales=${language}`, text);
      const { lang, dir, scrollWidth } = await pat.page.locator("html").evaluate(({ lang, dir, scrollWidth }) => ({ lang, dir, scrollWidth }));
      assert.deepEqual([lang, dir, scrollWidth], [language, language === "ar" ? "rtl" : "ltr", PHONE.viewport.width]);
      assert.doesNotMatch(await pat.text(), /[{}]|undefined|\bM\d\d\b/, language);
    }
  }
  await audit(pat, "account in Arabic", ["name", "photo", "email", "username", "current-password", "new-password"]);
  const directions = await pat.page.locator("bdi:has-text('@'), [type=email]").evaluateAll((all) => all.map((each) => getComputedStyle(each).direction));
  assert.deepEqual([...new Set(directions)], ["ltr"]);
});

test("a team changes a word, adds a language and adds CSS, within the pages' policy", async (t) => {
  const PAWL_PAGE_WORDS = JSON.stringify({ en: { login: { title: "Sign in to {app}" } }, it: { login: { title: "Accedi <b>" } } });
  const pawl = await startAcme(t, { PAWL_LANGUAGES: "en,it", PAWL_PAGE_WORDS, PAWL_PAGE_CSS: "h1 { color: rgb(1, 2, 3); }", PAWL_MAIL_WORDING: '[languages.it.reset]\nsubject = "Password"' });
  const pat = await newVisitor(t, pawl);
  const complaints = [];
  pat.page.on("console", (message) => complaints.push(message.text()));
  await pat.open("login", "Sign in to Acme");
  await pat.open("login?ui_locales=it", "Accedi <b>");
  await pat.sees("Forgot your password?");
  assert.deepEqual([await pat.page.locator("h1").evaluate((heading) => getComputedStyle(heading).color), complaints], ["rgb(1, 2, 3)", []]);
});
