// The dialog that asks for a token.

import { hasToken, useToken } from "./api.js";
import { button, h } from "./dom.js";
import { field } from "./forms.js";

export function askForToken(error, then) {
  if (document.querySelector("dialog")) return;
  const secret = h("input", {
    type: "password",
    required: true,
    pattern: "\\s*[!-~]+\\s*",
    autocomplete: "off",
  });
  const isLasting = h("input", { type: "checkbox" });
  const finish = (value) => {
    useToken(value, isLasting.checked);
    dialog.close();
    dialog.remove();
    then();
  };
  const onsubmit = (event) => {
    event.preventDefault();
    finish(secret.value.trim());
  };
  const dialog = h(
    "dialog",
    { "aria-label": "Token", onclose: () => dialog.remove() },
    h(
      "form",
      { onsubmit },
      h("h2", {}, error ? "This server needs a token" : "Use another token"),
      error?.code === "bad-token" &&
        h("p", { class: "problem", role: "alert" }, "That token is unknown, or has been revoked."),
      h(
        "p",
        { class: "hint" },
        "Whoever runs the server makes one with ",
        h("code", {}, "kinseq token create"),
        ".",
      ),
      field("Token", secret),
      h("label", { class: "check" }, isLasting, "Remember it on this computer"),
      h(
        "div",
        { class: "actions" },
        h("button", { class: "primary" }, "Continue"),
        button("Cancel", () => dialog.close()),
        hasToken() && button("Sign out", () => finish(null)),
      ),
    ),
  );
  document.body.append(dialog);
  dialog.showModal();
}
