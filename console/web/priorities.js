// An alarm's priority, told by a shape and a word as well as by colour.
import { html } from "./dom.js";

/** @type {Record<string, {symbol: string, level: string}>} the most urgent first */
export const PRIORITIES = {
  critical: { symbol: "■", level: "abnormal" },
  high: { symbol: "▲", level: "abnormal" },
  medium: { symbol: "◆", level: "warning" },
  low: { symbol: "●", level: "" },
};

/**
 * @param {string} priority
 * @param {string} text
 */
export function priorityTag(priority, text = priority) {
  const { symbol, level } = PRIORITIES[priority];
  return html("span", { class: `tag ${level}` }, `${symbol} ${text}`);
}
