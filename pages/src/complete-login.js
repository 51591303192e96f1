// Completes a login. Every login on the pages goes through this module.

import { announceLogin } from "./auth.js";
import { enrolAtLogin } from "./enrolment.js";
import { challengeOf } from "./errors.js";
import { forgetPendingCode } from "./pending-code.js";
import { askForSecondFactor } from "./second-factor.js";
import { restoreScreenOnError } from "./step.js";

/** @import { User } from "../../client/types/index.js" */
/**
 * What the second step of a login may need to know.
 * @typedef {object} LoginContext
 * @property {string | undefined} returnTo The `returnTo` of any mail that the second step asks for.
 * @property {string} [lead] A sentence that tells the user what has happened so far.
 * @property {string | undefined} [verifyToken] The token of the `verify` link that this login is for.
 * @property {(error: unknown) => Promise<User>} [onFailure] It runs if the second step fails or is cancelled. By then the previous screen
 *   is back.
 */

/**
 * Waits for the first step of a login, and then shows any second step that Pawl asks for.
 * @param {Promise<User>} attempt
 * @param {LoginContext} context
 * @returns {Promise<User>}
 */
export async function completeLogin(attempt, context) {
  const user = await attempt.catch((error) => {
    const secondStep = challengeOf(error);
    if (!secondStep) throw error;
    // The first step has used up any mailed code.
    forgetPendingCode();
    const finish = secondStep.methods.includes("enrol") ? enrolAtLogin : askForSecondFactor;
    return restoreScreenOnError(() => finish(secondStep, context)).catch(context.onFailure);
  });
  forgetPendingCode();
  announceLogin(user);
  return user;
}
