// Using the hosted pages as a person does, by their words and the keyboard, in Chromium or Firefox.

import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";

import { newProfile, until } from "./browser.js";
import { startPawl } from "./servers.js";

/** Starts a Pawl for an app named Acme. */
export async function startAcme(t, settings) {
  const pawl = await startPawl({ PAWL_APP_NAME: "Acme", ...settings });
  t.after(pawl.stop);
  return pawl;
}

/** Starts an app whose every page says "The app", and returns its origin under the name `host`. */
export async function blankApp(t, host) {
  const server = createServer((_, response) => response.setHeader("content-type", "text/html").end("<title>App</title>The app"));
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => server.close().closeAllConnections());
  return `http://${host}:${server.address().port}`;
}

/** The mails to `email`, oldest first. */
export async function mailsTo(pawl, email) {
  const { messages } = await (await fetch(`${pawl.url}/dev/mail`, { headers: { accept: "application/json" } })).json();
  return messages.filter(({ to }) => to === email);
}

/** The link in the newest mail to `email` that has one. */
export async function linkTo(pawl, email) {
  return (await mailsTo(pawl, email)).findLast(({ text }) => text.includes("#token=")).text.match(/\S+#token=\S+/)[0];
}

/** The code in the newest mail to `email` that has one. */
export async function codeTo(pawl, email) {
  return (await mailsTo(pawl, email)).map(({ text }) => text.match(/^\s*(\d{8})\s*$/m)?.[1]).findLast(Boolean);
}

/** Someone with a device of their own. */
export async function newVisitor(t, pawl, options) {
  return new Visitor(pawl, await (await newProfile(t, options)).newPage());
}

export class Visitor {
  constructor(pawl, page) {
    this.pawl = pawl;
    this.page = page;
  }

  /** Opens a page by its name, or a URL, and waits until it says `text`. */
  async open(place, text) {
    await this.page.goto(place.startsWith("http") ? place : `${this.pawl.api}/ui/${place}`);
    await this.sees(text);
  }

  /** Clicks the newest link in the inbox's page. */
  async followMail(text) {
    await this.page.goto(`${this.pawl.url}/dev/mail`);
    await this.page.evaluate(() => document.querySelector("a[href*='#token=']").focus());
    await this.page.keyboard.press("Enter");
    await this.sees(text);
  }

  /** What is in sight. It is empty between two documents. */
  text() {
    return this.page.evaluate(() => document.body.innerText).catch(() => "");
  }

  async sees(text) {
    await until(async () => (await this.text()).includes(text)).catch(async () => assert.fail(`"${text}" is not in:\n${await this.text()}`));
  }

  /** Types each value over what the field with that label holds. */
  async fill(fields) {
    for (const [label, value] of Object.entries(fields)) {
      await this.#focus("label", label);
      await this.page.keyboard.type(value);
    }
  }

  /** Presses the first button or link with that label, and waits until the page says `text`. */
  async press(label, text) {
    await this.#focus("button, a, summary", label);
    await this.page.keyboard.press("Enter");
    await this.sees(text);
  }

  async logIn({ email, password }, text) {
    await this.fill({ Email: email, Password: password });
    await this.press("Log in", text);
  }

  /** Pawl gets the next such request, but nothing of its reply arrives, not even a cookie. With `isSent: false`, the request is lost too. */
  async loseNext(method, path, { isSent = true } = {}) {
    const matches = (url) => url.pathname.startsWith("/api/auth") && new RegExp(`^/api/auth${path}$`).test(url.pathname);
    const lose = async (route) => {
      const request = route.request();
      if (request.method() !== method || loss.hasHappened) return route.fallback();
      loss.hasHappened = true;
      if (isSent) loss.status = (await fetch(request.url(), { method, headers: await request.allHeaders(), body: request.postData() })).status;
      await route.abort();
    };
    const loss = { hasHappened: false };
    await this.page.route(matches, lose);
    return loss;
  }

  /** Headless browsers show every tab all the time, so this sends the event that a return to the tab would. */
  returnToTab() {
    return this.page.evaluate(() => document.dispatchEvent(new Event("visibilitychange")));
  }

  async #focus(selector, label) {
    const isFound = await this.page.evaluate(([selector, label]) => {
      const found = [...document.querySelectorAll(selector)].find((each) => each.checkVisibility() && each.textContent === label);
      (found?.control ?? found)?.focus();
      found?.control?.select();
      return Boolean(found);
    }, [selector, label]);
    if (!isFound) assert.fail(`Nothing is labelled "${label}" in:\n${await this.text()}`);
  }
}
