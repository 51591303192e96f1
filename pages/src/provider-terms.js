// The screen that asks for the terms after a login at a provider has found no account. It then repeats that login, which creates one.

import { paragraph } from "./dom.js";
import { form } from "./form.js";
import { labelOf, providerAction } from "./providers.js";
import { words } from "./setup.js";
import { signUpFields } from "./signup-fields.js";
import { step } from "./step.js";
import { currentReturnTo } from "./urls.js";

/**
 * Resolves only if the user cancels, or if Pawl does not offer this provider.
 * @param {string | null} provider
 * @returns {Promise<void>}
 */
export async function askForTerms(provider) {
  const label = await labelOf(provider);
  if (!provider || !label) return;
  // Ask for the name too. Apple gives it only at the first login, which has just been refused.
  const { name, terms, footer, values } = signUpFields();
  const again = providerAction({ name: provider, label }, currentReturnTo, values);
  await step(words.terms.title, ({ done }) => [
    paragraph(words.terms.lead),
    form(
      [name[0]?.node, footer],
      { ...again, variant: "primary", needs: [...name, ...terms] },
      { label: words.cancel, run: () => done(undefined) },
    ),
  ]);
}
