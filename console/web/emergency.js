// The emergency stop, what became of it, and the way back.
import { post } from "./api.js";
import { html, setText } from "./dom.js";
import { problemOf } from "./widgets.js";

/**
 * @param {boolean} operates
 * @param {(text: string) => void} tell
 */
export function emergencyStop(operates, tell) {
  /** @type {string[]} */
  let stopped = [];
  let presses = 0;
  const outcome = html("span", { class: "grow" });
  /** @type {HTMLElement} */
  const doubt = html("div", { class: "notice abnormal toolbar", role: "alert", hidden: true },
    outcome, html("button", { onclick: () => (doubt.hidden = true) }, "Dismiss"));

  function stop() {
    const press = ++presses;
    setText(outcome, "Emergency stop sent. Waiting for the units to confirm it…");
    doubt.hidden = false;
    post("emergency_stop", {}).then(() => {
      if (press === presses) {
        doubt.hidden = true;
      }
    }, (error) => {
      doubt.hidden = false;
      setText(outcome,
        `EMERGENCY STOP NOT CONFIRMED. Equipment may still be running: ${problemOf(error)}`);
    });
  }

  /**
   * One unit at a time, so that a new stop neither waits behind these nor is undone by the rest.
   * @param {string} verb
   * @param {number} press the stop that it answers
   */
  async function giveStopped(verb, press) {
    /** @type {string[]} */
    const problems = [];
    for (const name of stopped) {
      if (press === presses) {
        await post("command", { command: `${name}.${verb}` })
          .catch((error) => problems.push(problemOf(error)));
      }
    }
    tell(problems.join("; "));
  }

  let steps = Promise.resolve();
  /** @param {string} verb given once the step before has ended */
  function recover(verb) {
    const press = presses;
    steps = steps.then(() => giveStopped(verb, press));
  }

  const who = html("span", { class: "grow" });
  const standing = html("div", { class: "notice abnormal toolbar", hidden: true }, who,
    operates && html("button", { onclick: () => recover("release") }, "1. Release"),
    operates && html("button", { onclick: () => recover("reset") }, "2. Reset and restart"));
  return {
    button: html("button", { class: "emergency", disabled: !operates, onclick: stop },
      "■ Emergency stop"),
    notices: [doubt, standing],
    /** @param {any} state */
    update(state) {
      const names = Object.keys(state.units);
      stopped = names.filter((name) => state.units[name].emergency);
      standing.hidden = stopped.length === 0;
      setText(who, `Emergency stop: ${stopped.length} of ${names.length} units are stopped.`);
    },
  };
}
