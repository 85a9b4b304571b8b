// What every view has above it: name, navigation, clock, pace, alarm banner and emergency stop.
import { post } from "./api.js";
import { html, setText } from "./dom.js";
import { emergencyStop } from "./emergency.js";
import { moment } from "./format.js";
import { PRIORITIES, priorityTag } from "./priorities.js";
import { listed, problemOf } from "./widgets.js";

export const VIEWS = Object.assign(Object.create(null), {
  complex: "Complex",
  unit: "Unit",
  negotiation: "Negotiation",
  trends: "Trends",
  alarms: "Alarms",
});
const SPEEDS = [0.5, 1, 2, 5, 10, 20, 50];

/**
 * @param {boolean} operates
 * @param {(text: string) => void} tell
 */
function paceControls(operates, tell) {
  let pace = { speed: NaN, paused: false };
  /** @param {object} change */
  function send(change) {
    post("pace", change).catch((error) => {
      speed.value = String(pace.speed);
      tell(problemOf(error));
    });
  }
  const pause = html("button",
    { disabled: !operates, onclick: () => send({ paused: !pace.paused }) });
  const speed = html("select", { "aria-label": "Speed", disabled: !operates });
  speed.addEventListener("change", () => send({ speed: Number(speed.value) }));
  const offer = listed(speed, (value) => html("option", { value }, `${value}× speed`));
  const node = html("span", { class: "toolbar pace", hidden: true }, pause, speed);
  /** @param {any} now */
  function update(now) {
    node.hidden = now === null;
    if (now === null) {
      return;
    }
    if (now.speed !== pace.speed) {
      offer([...SPEEDS, now.speed].sort((a, b) => a - b));
      speed.value = String(now.speed);
    }
    pace = now;
    setText(pause, now.paused ? "Resume" : "Pause");
    pause.classList.toggle("primary", now.paused);
  }
  return { node, update };
}

function alarmBanner() {
  const counts = html("span", { class: "toolbar counts" });
  const showCounts = listed(counts, ([priority, n]) => priorityTag(priority, `${n} ${priority}`));
  const first = html("span");
  /** @param {any[]} alarms */
  function update(alarms) {
    showCounts(Object.keys(PRIORITIES)
      .map((priority) => [priority, alarms.filter((alarm) => alarm.priority === priority).length])
      .filter(([, count]) => count !== 0));
    const fresh = alarms.filter((alarm) => alarm.acknowledged_s === null);
    first.className = fresh.length > 0 ? "" : "hint";
    setText(first, fresh.length > 0
      ? `${fresh.length} to acknowledge · ${fresh[0].source} ${fresh[0].name}: ${fresh[0].message}`
      : alarms.length > 0 ? "All acknowledged" : "No alarms");
  }
  return { node: html("a", { class: "banner", href: "#alarms" }, counts, first), update };
}

/**
 * @param {HTMLElement} header
 * @param {any} model
 * @param {any} session
 * @param {boolean} operates
 * @param {() => void} loggedOut
 */
export function createFrame(header, model, session, operates, loggedOut) {
  const problem = html("span", { class: "grow" });
  const told = html("div", { class: "notice toolbar told", role: "alert", hidden: true },
    problem, html("button", { onclick: () => tell("") }, "Dismiss"));
  /** @param {string} text none clears the last */
  function tell(text) {
    setText(problem, text || "");
    told.hidden = !text;
  }
  function logOut() {
    post("logout", {}).then(loggedOut, (error) => tell(problemOf(error)));
  }
  const offline = html("div", { class: "notice", role: "alert", hidden: true },
    "No connection to the console. All values are stale. Reconnecting…");
  const links = Object.entries(VIEWS)
    .map(([name, title]) => html("a", { href: `#${name}` }, title));
  const clock = html("span", { class: "clock" });
  const pace = paceControls(operates, tell);
  const banner = alarmBanner();
  const emergency = emergencyStop(operates, tell);
  document.title = `${model.name} · Holon`;
  header.append(
    html("div", { class: "toolbar top" },
      html("h1", {}, model.name),
      html("nav", { class: "grow" }, ...links),
      emergency.button),
    html("div", { class: "toolbar" }, banner.node, clock, pace.node,
      session.login && html("span", { class: "hint user" }, `${session.user}, ${session.role}`),
      session.login && html("button", { onclick: logOut }, "Log out")),
    offline, ...emergency.notices, told);
  return {
    tell,
    /** @param {string} view */
    select(view) {
      for (const link of links) {
        link.setAttribute("aria-current", link.hash === `#${view}` ? "page" : "false");
      }
    },
    /** @param {boolean} lost */
    setOffline(lost) {
      offline.hidden = !lost;
      document.body.classList.toggle("offline", lost);
    },
    /** @param {any} state */
    update(state) {
      const paused = state.pace && state.pace.paused ? "Paused at " : "";
      setText(clock, paused + moment(state.time_s, model.clock));
      pace.update(state.pace);
      banner.update(state.alarms);
      emergency.update(state);
    },
  };
}
