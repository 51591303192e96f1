// Writes dates and times in the page's language.

import { format, words } from "./setup.js";

/**
 * Whether the browser can write dates in this language. Chromium claims to know Uzbek, but writes January as "M01". Such a language gets
 * its dates in digits.
 */
const isKnown =
  Intl.DateTimeFormat.supportedLocalesOf(words.language).length > 0 &&
  !/^M\d/.test(new Intl.DateTimeFormat(words.language, { month: "long" }).format(0));

/** @type {Intl.DateTimeFormatOptions} */
const DATE = isKnown ? { dateStyle: "medium" } : { year: "numeric", month: "2-digit", day: "2-digit" };
/** @type {Intl.DateTimeFormatOptions} */
const TIME = isKnown ? { timeStyle: "short" } : { hour: "2-digit", minute: "2-digit" };

/**
 * @param {string} time A time in the form of ISO 8601.
 * @returns {string}
 */
export function formatDate(time) {
  return new Date(time).toLocaleString(words.language, DATE);
}

/**
 * @param {string} time A time in the form of ISO 8601.
 * @returns {string}
 */
export function formatTime(time) {
  return new Date(time).toLocaleString(words.language, { ...DATE, ...TIME });
}

/**
 * @param {number} seconds
 * @returns {string} A phrase such as "in 5 minutes".
 */
export function formatWait(seconds) {
  const minutes = Math.ceil(seconds / 60);
  return isKnown ? new Intl.RelativeTimeFormat(words.language).format(minutes, "minute") : format(words.inMinutes, { minutes });
}
