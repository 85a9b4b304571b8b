// A unit's condition in a word or two.

/**
 * Returns the text and the level of a tag.
 * @param {any} unit as in /api/state
 * @returns {[string, string]}
 */
export function conditionOf(unit) {
  if (unit.stale) {
    return [unit.age_s === null ? "no contact" : `stale ${Math.round(unit.age_s)} s`, "warning"];
  }
  if (unit.emergency) {
    return ["emergency stop", "abnormal"];
  }
  if (unit.runtime === "fault" || unit.actuators.some((/** @type {any} */ one) => one.fault)) {
    return ["fault", "abnormal"];
  }
  if (unit.runtime !== "run") {
    return [`runtime ${unit.runtime}`, "warning"];
  }
  return unit.withdrawn ? ["withdrawn", "warning"] : [unit.mode || "running", ""];
}
