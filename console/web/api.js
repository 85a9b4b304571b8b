// The console's JSON API; docs/console-api.md describes it.

/**
 * Throws an Error with the console's own words if it refuses.
 * @param {string} path
 * @param {RequestInit} options
 * @returns {Promise<any>}
 */
async function call(path, options) {
  const response = await fetch(path, options);
  const result = await response.json();
  if (!response.ok) {
    throw new Error(result.text);
  }
  return result;
}

/**
 * @param {string} route
 * @param {Record<string, string>} query
 */
export function get(route, query = {}) {
  return call(`/api/${route}?${new URLSearchParams(query)}`, {});
}

/**
 * @param {string} route
 * @param {object} body
 */
export function post(route, body) {
  const headers = { "Content-Type": "application/json" };
  return call(`/api/${route}`, { method: "POST", headers, body: JSON.stringify(body) });
}
