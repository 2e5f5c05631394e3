// Requests to the service. Each has a deadline, since a dead link gives no error of its own.

class Refusal extends Error {
  constructor(status, body) {
    super(body?.error ?? `the service answered ${status}`);
    this.status = status;
    this.health = body?.health;
  }
}

export function pathOf(installation, route) {
  return `installations/${encodeURIComponent(installation)}/${route}`;
}

/** With a `body` it is a POST. */
export async function request(path, { seconds, body, token }) {
  // Not resolved against the document's own address, which may hold a password, and fetch refuses those.
  const url = new URL(`api/v1/${path}`, location.origin + location.pathname);
  const headers = new Headers(token ? { Authorization: `Bearer ${token}` } : {});
  let response, text;
  try {
    const signal = AbortSignal.timeout(seconds * 1000);
    response = await fetch(url, { method: body === undefined ? "GET" : "POST", body, headers, signal });
    text = await response.text();
  } catch (error) {
    throw new Error(error.name === "TypeError" ? "the service cannot be reached" : `no answer within ${seconds} s`);
  }
  const answer = parsed(text);
  if (!response.ok) throw new Refusal(response.status, answer);
  if (!answer) throw new Error("the answer was not the service's");
  return answer;
}

/** Without prototypes, so that a permit may be called `constructor`. */
function parsed(text) {
  const bare = (_, value) =>
    value && typeof value === "object" && !Array.isArray(value) ? Object.setPrototypeOf(value, null) : value;
  try {
    return JSON.parse(text, bare);
  } catch {
    return null;
  }
}
