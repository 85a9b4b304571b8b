import { get } from "./api.js";
const model = await get("model");
const [name, query] = location.hash.slice(1).split("?");
const view = (await import(`./${name}.js`)).mount(document.querySelector("main"),
  { model, parameters: new URLSearchParams(query), operates: true, tell: console.error });
new EventSource("/api/events").addEventListener("state", (e) => view.update(JSON.parse(e.data)));
