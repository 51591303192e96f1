// Translates Pawl's label for a device, such as "Firefox on Windows". Pawl stores it in English.

import { format, words } from "./setup.js";

const text = words.devices;

/** The systems are those in the core's `http/device_label.rs`. */
const LABEL = /^(.+?)(?: on (Android|iPhone|iPad|Windows|ChromeOS|macOS|Linux))?$/;

/**
 * @param {string} label A session's device, or a passkey's name, which is such a label unless the user chose another.
 * @returns {string}
 */
export function translateDevice(label) {
  if (label === "Unknown device") return text.unknown;
  const [, program = label, system] = LABEL.exec(label) ?? [];
  const browser = program === "Browser" ? text.browser : program;
  return system ? format(text.label, { browser, system }) : browser;
}
