// Requests to the app. Addresses are relative, so each carries the token.
const GONE = "The app does not answer. Start `cispr app` again, and open its new address.";

export async function send(path, body = {}) {
  const response = await fetch(`api/${path}`, {
    method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body),
  }).catch(() => { throw new Error(GONE); });
  if (response.ok) return response;
  const message = await response.json().then(({ error }) => error, () => GONE);
  throw Object.assign(new Error(message), { status: response.status });
}

export const ask = async (path, body) => (await send(path, body)).json();

// For a panel that asks again before it has its answer: only the newest request ever settles.
export function newestOnly() {
  let newest;
  return (path, body) => new Promise((resolve, reject) => {
    const own = (newest = path ? ask(path, body) : null);
    own?.then((value) => own === newest && resolve(value), (error) => own === newest && reject(error));
  });
}
