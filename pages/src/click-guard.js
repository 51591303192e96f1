// Keeps a button from taking a click that was meant for something else.
//
// In double-clickjacking, a site asks for a double click, and closes its window after the first half. The second half lands on this page,
// which was waiting underneath. The page is in no frame, so its policy cannot prevent that.

/** The pause is longer than the gap in a double click, and shorter than reading the question takes. */
const PAUSE_MS = 600;

/**
 * Ignores a click that begins just after the button has appeared, or its window has come to the front. The keyboard needs no pause, because
 * the button never gets the focus by itself.
 * @param {HTMLElement} button
 * @param {AbortSignal} signal
 */
export function guardAgainstStrayClicks(button, signal) {
  let isPaused = true;
  let beganInPause = false;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  let timer;
  const pause = () => {
    isPaused = true;
    button.setAttribute("aria-disabled", "true");
    clearTimeout(timer);
    if (!document.hidden) timer = setTimeout(resume, PAUSE_MS);
  };
  const resume = () => {
    isPaused = false;
    button.removeAttribute("aria-disabled");
  };
  const check = (/** @type {MouseEvent} */ event) => {
    // A key causes a click whose `detail` is 0.
    if (event.detail > 0 && (isPaused || beganInPause)) event.preventDefault();
    beganInPause = false;
  };
  addEventListener("focus", pause, { signal });
  document.addEventListener("visibilitychange", pause, { signal });
  button.addEventListener("pointerdown", () => (beganInPause = isPaused), { signal });
  button.addEventListener("click", check, { signal });
  pause();
}
