import { send, setToken } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { connect, live } from "../lib/live.js";
import { checkbox, field, form, input, mono, note } from "../lib/widgets.js";

/** @param {import("../lib/widgets.js").Values} values */
async function logIn(values) {
  if (!/^[!-~]+$/.test(values.text("token"))) throw new Error("That is not a token.");
  await send("v1/station", {}, values.text("token"));
  setToken(values.text("token"), values.has("keep"));
  connect();
}

export function loginView() {
  const fields = [
    field("Token", input("token", { type: "password", required: true, autofocus: true })),
    checkbox("keep", "Stay logged in on this device"),
  ];
  return h(
    "section",
    "card narrow",
    h("h1", "", "Log in"),
    live.wasRefused && note("heed", "The station no longer takes the token that this page had."),
    h(
      "p",
      "about",
      "An engineer makes a token under Access, or with ",
      mono("flashgang token create"),
      ".",
    ),
    form(logIn, fields, h("button", "primary", "Log in")),
  );
}
