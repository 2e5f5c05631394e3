// oidc-provider on loopback, with a sign-in form that asks only who you are. Its settings are the first argument.

const { generateKeyPairSync, randomUUID } = require("node:crypto");
const { createServer } = require("node:http");
const { text } = require("node:stream/consumers");
const { pathToFileURL } = require("node:url");

const FORM = '<!doctype html><link rel="icon" href="data:,"><form method="post"><label>Account <input name="account">';

async function main({ client, machine, people, seconds }) {
  const { Provider } = await import(pathToFileURL(require.resolve("oidc-provider")));
  const server = createServer();
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  const issuer = `http://127.0.0.1:${server.address().port}`;
  const key = generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey.export({ format: "jwk" });
  const provider = new Provider(issuer, {
    clients: [client, machine],
    jwks: { keys: [key] },
    cookies: { keys: [randomUUID()] },
    claims: { openid: ["sub"], profile: ["name"], groups: ["groups"] },
    pkce: { required: () => true },
    // Its own form fetches a font from the internet.
    features: {
      devInteractions: { enabled: false },
      clientCredentials: { enabled: true },
      resourceIndicators: {
        defaultResource: (_, { clientId }) => (clientId === machine.client_id ? "urn:kafka" : undefined),
        getResourceServerInfo: () => ({ scope: "kafka", audience: "kafka", accessTokenFormat: "jwt" }),
      },
    },
    ttl: { ClientCredentials: seconds },
    findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, ...people[sub] }) }),
    async loadExistingGrant({ oidc }) {
      const grant = new provider.Grant({ clientId: oidc.client.clientId, accountId: oidc.session.accountId });
      grant.addOIDCScope(oidc.params.scope);
      await grant.save();
      return grant;
    },
  });
  const protocol = provider.callback();
  server.on("request", async (request, response) => {
    if (!request.url.startsWith("/interaction/")) return protocol(request, response);
    if (request.method === "GET") return response.setHeader("Content-Type", "text/html").end(FORM);
    const accountId = new URLSearchParams(await text(request)).get("account");
    await provider.interactionFinished(request, response, { login: { accountId } });
  });
  console.log(issuer);
}

console.info = console.error;
process.stdin.on("end", () => process.exit()).resume();
main(JSON.parse(process.argv[2]));
