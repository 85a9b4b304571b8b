// The form that stands in for the page until the user has logged in.
import { post } from "./api.js";
import { html, setText } from "./dom.js";
import { problemOf } from "./widgets.js";

/**
 * @param {HTMLElement} root
 * @param {() => void} done
 */
export function loginForm(root, done) {
  const user = html("input", { name: "user", autocomplete: "username", required: true });
  const password = html("input",
    { name: "password", type: "password", autocomplete: "current-password", required: true });
  const refusal = html("p", { class: "refusal", role: "alert" });
  /** @param {Event} event */
  function onsubmit(event) {
    event.preventDefault();
    post("login", { user: user.value, password: password.value }).then(done, (error) => {
      password.value = "";
      setText(refusal, problemOf(error));
    });
  }
  root.append(html("form", { class: "panel login", onsubmit },
    html("h1", {}, "Holon console"),
    html("label", {}, "Name", user),
    html("label", {}, "Password", password),
    html("button", { class: "primary" }, "Log in"),
    refusal));
  user.focus();
}
