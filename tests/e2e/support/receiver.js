// An app's backend for the sign-up hook and the webhook. It checks each call with npm's `standardwebhooks`.

import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";

import { Webhook } from "standardwebhooks";

/**
 * Starts the backend. It answers 401 to a call whose signature is wrong.
 *
 * @param {(data: object) => object} decide Returns the hook's answer for a new user.
 */
export async function startReceiver(decide) {
  const secret = `whsec_${randomBytes(32).toString("base64")}`;
  const server = createServer(async (request, response) => {
    let message;
    try {
      message = new Webhook(secret).verify(await text(request), request.headers);
    } catch {
      return response.writeHead(401).end();
    }
    if (message.type === "user.creating") return response.end(JSON.stringify(decide(message.data)));
    receiver.events.push({ ...message, id: request.headers["webhook-id"], status: receiver.status });
    response.writeHead(receiver.status).end();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const receiver = {
    url: `http://127.0.0.1:${server.address().port}/pawl`,
    secret,
    /** The verified events, each with its `webhook-id` and the status that it was given. */
    events: [],
    /** The status of the answer to an event. */
    status: 204,
    stop: () => void server.close().closeAllConnections(),
  };
  return receiver;
}
