// Who is signed in, if the service has people sign in at all.

import { request } from "./api.js";
import { Poller, STALE_SECONDS } from "./poller.js";

export const me = new Poller(
  () => request("me", { seconds: STALE_SECONDS }),
  () => 10,
);

/** Nobody acts on the past, and a viewer not at all. The service decides; this only spares a refusal. */
export function mayAct({ status }) {
  return !status.past && me.value?.role !== "viewer";
}
