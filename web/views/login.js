import { call, setToken } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { connect } from "../lib/live.js";
import { checkbox, field, form, input, mono } from "../lib/widgets.js";

/** @param {import("../lib/widgets.js").Values} values */
async function logIn(values) {
  if (!/^[!-~]+$/.test(values.text("token"))) throw new Error("That is not a token.");
  setToken(values.text("token"), values.has("keep"));
  await call("GetStation").catch((error) => {
    setToken("", false);
    throw error;
  });
  connect();
}

export function loginView() {
  // A token that was refused would count as a failed login at every visit.
  setToken("", false);
  const fields = [
    field("Token", input("token", { type: "password", required: true, autofocus: true })),
    checkbox("keep", "Stay logged in on this device"),
  ];
  return h(
    "section",
    "card narrow",
    h("h1", "", "Log in"),
    h("p", "about", "An engineer makes a token with ", mono("flashgang token create"), "."),
    form(logIn, fields, h("button", "primary", "Log in")),
  );
}
