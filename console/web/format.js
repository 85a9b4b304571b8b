// Numbers and times as the operator reads them.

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
