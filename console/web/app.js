// Starts the page: logs in, keeps one event stream open, and mounts the view in the address.
import { get } from "./api.js";
import { html } from "./dom.js";
import { createFrame, VIEWS } from "./frame.js";
import { loginForm } from "./login.js";

const SILENCE_MS = 3000;
const RETRY_MS = 1000;

const header = /** @type {HTMLElement} */ (document.querySelector("header"));
const main = /** @type {HTMLElement} */ (document.querySelector("main"));

/** @type {{model: any, operates: boolean, frame: ReturnType<typeof createFrame>} | null} */
let page = null;
/** @type {import("./view.js").View | null} */
let view = null;
/** @type {EventSource | null} */
let stream = null;
/** @type {any} */
let state = null;
let identity = ""; // the session and model that the page was built for
let mounts = 0;
let watchdog = 0;

function address() {
  const [name, query] = location.hash.slice(1).split("?");
  return { name: name in VIEWS ? name : "complex", parameters: new URLSearchParams(query) };
}

/** The unit whose view is open, or "". */
function watchedUnit() {
  const { name, parameters } = address();
  const units = page && name === "unit" ? page.model.units : [];
  const wanted = parameters.get("name");
  const unit = units.find((/** @type {any} */ each) => wanted === null || each.name === wanted);
  return unit ? unit.name : "";
}

function hangUp() {
  clearTimeout(watchdog);
  if (stream) {
    stream.close();
    stream = null;
  }
}

function lose() {
  hangUp();
  if (page) {
    page.frame.setOffline(true);
  }
  watchdog = setTimeout(connect, RETRY_MS);
}

// A browser opens only six connections to a host, so hidden tabs give theirs up: a command must
// never queue behind them.
function listen() {
  hangUp();
  if (!page || document.hidden) {
    return;
  }
  const { frame } = page;
  const unit = watchedUnit();
  stream = new EventSource(unit ? `/api/events?${new URLSearchParams({ unit })}` : "/api/events");
  watchdog = setTimeout(lose, SILENCE_MS);
  stream.addEventListener("error", lose);
  stream.addEventListener("state", (event) => {
    clearTimeout(watchdog);
    watchdog = setTimeout(lose, SILENCE_MS);
    state = JSON.parse(event.data);
    frame.setOffline(false);
    frame.update(state);
    if (view) {
      view.update(state);
    }
  });
  stream.addEventListener("unit", (event) => {
    if (view && view.updateUnit) {
      view.updateUnit(JSON.parse(event.data));
    }
  });
}

function unmount() {
  mounts++;
  if (view) {
    view.destroy();
    view = null;
  }
  main.replaceChildren();
}

async function route() {
  if (!page) {
    return;
  }
  const { model, operates, frame } = page;
  const { name, parameters } = address();
  unmount();
  listen();
  frame.select(name);
  if (watchedUnit()) {
    parameters.set("name", watchedUnit());
  }
  const turn = mounts;
  const module = await import(`./${name}.js`).catch(() => null);
  if (turn !== mounts) {
    return;
  }
  if (!module) {
    main.append(html("p", { class: "empty" }, "This view could not be loaded. Reload the page."));
    return;
  }
  view = module.mount(main, { model, parameters, operates, tell: frame.tell });
  if (view && state) {
    view.update(state);
  }
}

/** Builds the page anew only if the user or the scenario has changed. */
async function connect() {
  hangUp();
  watchdog = setTimeout(() => page && page.frame.setOffline(true), SILENCE_MS);
  let session, model;
  try {
    session = await get("session");
    model = session.login && !session.user ? null : await get("model");
  } catch (error) {
    lose();
    return;
  }
  const found = JSON.stringify([session, model]);
  if (found === identity) {
    listen();
    return;
  }
  identity = found;
  page = state = null;
  unmount();
  header.replaceChildren();
  document.body.classList.remove("offline");
  if (model) {
    const operates = !session.login || session.role === "operator";
    page = { model, operates, frame: createFrame(header, model, session, operates, connect) };
    route();
  } else {
    hangUp();
    loginForm(main, connect);
  }
}

addEventListener("hashchange", route);
// While the tab was hidden, the console may have started again on another scenario.
document.addEventListener("visibilitychange", () => (document.hidden ? hangUp() : connect()));
connect();
