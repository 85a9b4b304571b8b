// A value with its unit, and the form that changes it. The form is no dialog, because that would
// lock the emergency stop away.
import { post } from "./api.js";
import { html, setText } from "./dom.js";
import { quantity } from "./format.js";
import { problemOf, setTag, tag } from "./widgets.js";

/** @param {any} reading */
function rangeOf({ type, min, max, unit }) {
  if (type === "bool") {
    return "0 (false) or 1 (true)";
  }
  if (min === null) {
    return max === null ? "any number" : `up to ${quantity(max, unit)}`;
  }
  return max === null
    ? `${quantity(min, unit)} or more`
    : `${quantity(min)} to ${quantity(max, unit)}`;
}

/**
 * @param {any} reading as it stands when the form opens
 * @param {(value: number) => Promise<unknown>} send
 * @param {() => void} close
 */
function editor(reading, send, close) {
  const input = html("input", {
    type: "number",
    required: true,
    step: reading.type === "real" || reading.type === "duration" ? "any" : 1,
    min: reading.min,
    max: reading.max,
    "aria-label": `New value of ${reading.name}`,
  });
  const refusal = html("p", { class: "refusal", role: "alert" });
  const facts = html("p", { class: "hint" });
  /** @param {Event} event */
  function onsubmit(event) {
    event.preventDefault();
    send(input.valueAsNumber).then(close, (error) => setText(refusal, problemOf(error)));
  }
  const node = html("form", { class: "editor", onsubmit }, facts,
    html("div", { class: "toolbar" }, input, reading.unit,
      html("button", { class: "primary" }, "Set"),
      html("button", { type: "button", onclick: close }, "Cancel")),
    refusal);
  node.addEventListener("keydown", (event) => event.key === "Escape" && close());
  /** @param {any} now */
  function update(now) {
    setText(facts, `Now ${quantity(now.value, now.unit)}. Allowed: ${rangeOf(now)}.`);
  }
  update(reading);
  return { node, input, update };
}

/**
 * A row for a reading of the API.
 * @param {string} name in full
 * @param {Node | string} label
 * @param {boolean} operates
 * @param {(value: number) => Promise<unknown>} send
 */
export function setting(name, label, operates, send = (value) => post("set", { name, value })) {
  /** @type {any} */
  let reading = null;
  /** @type {ReturnType<typeof editor> | null} */
  let form = null;
  const value = html("b");
  const quality = tag();
  const change = html("button", { "aria-label": `Change ${name}`, onclick: toggle }, "Change");
  const row = html("div", { class: "toolbar" },
    html("span", { class: "grow" }, label), quality, value, change);
  const node = html("div", { class: "setting", "data-signal": name }, row);
  function close() {
    if (form) {
      form.node.remove();
      form = null;
      change.focus();
    }
  }
  function toggle() {
    if (form) {
      close();
    } else {
      form = editor(reading, send, close);
      node.append(form.node);
      form.input.focus();
    }
  }
  /** @param {any} now */
  function update(now) {
    reading = now;
    setText(value, quantity(now.value, now.unit));
    setTag(quality, now.bad ? "bad" : "", "warning");
    change.hidden = !operates || !now.settable;
    if (form) {
      form.update(now);
    }
  }
  return { node, row, update };
}
