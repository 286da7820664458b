// A link may bring the token as #token=..., which browsers send to no server. It is kept until the tab closes.
// A token that someone types is never kept, because the screen may be shared.
"use strict";

function keptToken() {
  return sessionStorage.getItem("token");
}

function keepToken(token) {
  if (token) sessionStorage.setItem("token", token);
  else sessionStorage.removeItem("token");
  document.body.classList.toggle("has-token", Boolean(token));
}

// Resolves to what went wrong, or to "" if nothing did.
async function post(address, token, content) {
  if (!/^[!-~]+$/.test(token)) return token ? "that is not the token" : "this needs the token";
  try {
    const reply = await fetch(address, {
      method: "POST",
      headers: { Authorization: `Bearer ${token}`, "Content-Type": "application/json" },
      body: JSON.stringify(content),
    });
    if (reply.status === 401) keepToken(null);
    return reply.ok ? "" : (await reply.json()).error;
  } catch {
    return "the server did not answer";
  }
}

const signInForm = document.getElementById("sign-in");

async function signIn(token) {
  let problem = await post("/sign-in", token, {});
  // Without this look, a browser that drops the cookie would reload for ever.
  if (!problem && (await fetch("/api/outputs")).status === 401) problem = "this browser refuses the cookie";
  if (problem) signInForm.querySelector("output").textContent = `Not signed in: ${problem}.`;
  else location.reload();
}

function takeTokenFromLink() {
  const given = location.hash.match(/^#token=(.+)/);
  if (given) history.replaceState(null, "", location.pathname + location.search);
  keepToken(given ? unescape(given[1]) : keptToken());
  if (signInForm && keptToken()) signIn(keptToken());
}

takeTokenFromLink();
addEventListener("hashchange", takeTokenFromLink);
signInForm?.addEventListener("submit", (event) => {
  event.preventDefault();
  signIn(signInForm.elements.token.value.trim());
});
