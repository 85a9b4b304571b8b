// Small parts that the views share. Each is updated in place, so that focus and typing last.
import { post } from "./api.js";
import { html, setText } from "./dom.js";

/** @typedef {import("./view.js").Context} Context */
/** @typedef {{node: Element, update: (item: any) => void}} Widget */

const POLL_MS = 1500;

/** @param {any} error of a request */
export function problemOf(error) {
  return error instanceof TypeError || error instanceof SyntaxError
    ? "the console did not answer"
    : String(error.message);
}

/**
 * Gives a command, and tells the operator of a refusal or a remark.
 * @param {Context} context
 * @param {string} command
 */
export function give(context, command) {
  return post("command", { command }).then(
    (result) => context.tell(result.text),
    (error) => context.tell(`${command}: ${problemOf(error)}`));
}

/**
 * A viewer gets it disabled.
 * @param {Context} context
 * @param {string} label
 * @param {string} command
 */
export function commandButton(context, label, command) {
  return html("button", {
    type: "button",
    "data-command": command,
    title: command,
    disabled: !context.operates,
    onclick: () => give(context, command),
  }, label);
}

export function tag() {
  return html("span", { class: "tag" });
}

/**
 * @param {Element} node
 * @param {string} text none hides it
 * @param {string} level "", "warning" or "abnormal"
 */
export function setTag(node, text, level = "") {
  setText(node, text);
  node.classList.toggle("warning", level === "warning");
  node.classList.toggle("abnormal", level === "abnormal");
}

/** @param {string} name */
export function unitLink(name, label = name) {
  return html("a", { href: `#unit?${new URLSearchParams({ name })}` }, label);
}

/**
 * @param {string[]} signals
 * @param {string} label
 */
export function trendLink(signals, label) {
  const query = new URLSearchParams({ signals: signals.join(",") });
  return html("a", { href: `#trends?${query}`, title: "Show the trend" }, label);
}

/**
 * @param {string} title
 * @param {import("./dom.js").Child[]} children
 */
export function panel(title, ...children) {
  return html("section", { class: "panel" }, html("h2", {}, title), ...children);
}

/**
 * Returns a function that makes the parent's children match a list, with one widget for each key.
 * @param {Element} parent
 * @param {(item: any) => Widget} create
 * @param {(item: any) => unknown} keyOf
 * @returns {(items: any[]) => void}
 */
export function keyed(parent, create, keyOf = (item) => item.name) {
  /** @type {Map<unknown, Widget>} */
  const widgets = new Map();
  return (items) => {
    const wanted = new Map(items.map((item) => [keyOf(item), item]));
    for (const [key, widget] of widgets) {
      if (!wanted.has(key)) {
        widget.node.remove();
        widgets.delete(key);
      }
    }
    let next = parent.firstElementChild;
    for (const [key, item] of wanted) {
      const widget = widgets.get(key) || create(item);
      widgets.set(key, widget);
      if (widget.node === next) {
        next = next.nextElementSibling;
      } else {
        parent.insertBefore(widget.node, next);
      }
      widget.update(item);
    }
  };
}

/**
 * As `keyed`, for items whose nodes are replaced when they change.
 * @param {Element} parent
 * @param {(item: any) => Element} create
 */
export function listed(parent, create) {
  return keyed(parent, (item) => ({ node: create(item), update() {} }), JSON.stringify);
}

/**
 * Runs a query again and again while the console is connected. Returns a function that ends it.
 * @param {() => Promise<void>} query
 */
export function poll(query) {
  let ended = false;
  async function turn() {
    if (ended) {
      return;
    }
    if (!document.hidden && !document.body.classList.contains("offline")) {
      await query().catch(() => {}); // the frame reports a lost connection
    }
    setTimeout(turn, POLL_MS);
  }
  turn();
  return () => {
    ended = true;
  };
}

/** A bar that is filled to a share of its length. Its numbers must be written next to it. */
export function bar() {
  const fill = html("div");
  return {
    node: html("div", { class: "gauge", "aria-hidden": "true" }, fill),
    /** @param {number} share */
    update(share) {
      fill.style.width = `${100 * Math.min(1, Math.max(0, share || 0))}%`;
    },
  };
}
