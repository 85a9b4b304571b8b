// Numbers, times and names as the operator reads them.

/**
 * @param {number | boolean | null} value
 * @param {string} unit
 */
export function quantity(value, unit = "") {
  if (typeof value !== "number") {
    return value === null ? "unknown" : String(value);
  }
  const rounded = Math.abs(value) >= 1000 ? Math.round(value) : Number(value.toPrecision(4));
  const text = Math.abs(value) < 1e-6 ? "0" : String(rounded);
  return unit === "" ? text : `${text}\u00a0${unit}`;
}

/**
 * The local time of day, or h:mm:ss on the scenario's clock.
 * @param {number} seconds
 * @param {string} clock "scenario" or "unix"
 * @param {boolean} withDate
 */
export function moment(seconds, clock, withDate = false) {
  if (clock === "unix") {
    const date = new Date(seconds * 1000);
    return withDate ? date.toLocaleString("sv") : date.toLocaleTimeString("sv");
  }
  const whole = Math.max(0, Math.floor(seconds));
  const parts = [Math.floor(whole / 60) % 60, whole % 60];
  return [Math.floor(whole / 3600), ...parts.map((n) => String(n).padStart(2, "0"))].join(":");
}

/**
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/**
 * "a, b and c", or "a, b, c and 7 more".
 * @param {string[]} words
 */
export function inWords(words) {
  const shown = words.length > 4 ? [...words.slice(0, 3), `${words.length - 3} more`] : [...words];
  const last = shown.pop() || "";
  return shown.length > 0 ? `${shown.join(", ")} and ${last}` : last;
}

/**
 * Keeps the end of a text, which is what tells full names apart.
 * @param {string} text
 * @param {number} most characters
 */
export function shorten(text, most) {
  return text.length <= most ? text : `…${text.slice(1 - most)}`;
}

/**
 * @param {string} a
 * @param {string} b
 */
export function byName(a, b) {
  return a.localeCompare(b, "en", { numeric: true });
}
