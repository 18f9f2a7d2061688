import { createHash } from "node:crypto";

const STYLE = `
:root { color-scheme: light dark; font: 15px/1.4 system-ui, sans-serif; --line: #8885; --accent: #2563eb }
body { max-width: 60rem; margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 1.4rem }
[hidden] { display: none !important }
form, header, li { display: flex; flex-wrap: wrap; gap: .5rem 1rem; align-items: center }
header { justify-content: space-between }
input, select, button { font: inherit; padding: .25rem .6rem; border: 1px solid var(--line); border-radius: 6px }
button { background: none; color: inherit; cursor: pointer }
button:hover { background: #8882 }
h2 { font-size: 1.1rem }
ul, ol { padding: 0 }
li { padding: .45rem 0; border-top: 1px solid var(--line) }
code { flex: 1 1 10rem; overflow-wrap: anywhere; font-size: .95rem }
small { opacity: .75 }
[role=group] { display: flex; flex-wrap: wrap; gap: 2px }
[role=group] button { border-color: transparent }
[role=group] [aria-pressed=true] { background: #8884; font-weight: 600 }
.overridden [aria-pressed=true] { background: var(--accent); color: #fff }
li:not(.overridden) > button { visibility: hidden }
[role=alert] { color: light-dark(#b91c1c, #fca5a5); position: sticky; top: 0; background: Canvas }
`;

// The token lives in one variable: storage would share it with every other page of the application.
const SCRIPT = `
const LEVELS = ["trace", "debug", "info", "warn", "error", "fatal", "off"];
const MAX_ROWS = 500;
const $ = (selector) => document.querySelector(selector);
let token = "", loggers = [], rules = [], latest = 0;

function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

function row({ name, level, enabled, overridden, until }) {
  const label = name || "(root)";
  const button = (text, properties) => make("button", { id: text + " " + name, ...properties }, text);
  const set = (choice) => call("POST", { logger: name, level: choice, ...($("select").value && { for: $("select").value }) });
  const switches = (LEVELS.includes(level) ? LEVELS : [level, ...LEVELS]).map((choice) =>
    button(choice, { ariaPressed: choice === level, onclick: () => set(choice) }));
  const notes = [!enabled && "turned off by the application", until && "until " + new Date(until).toLocaleTimeString()];
  return make("li", { className: overridden ? "overridden" : "" },
    make("code", {}, label),
    make("small", {}, notes.filter(Boolean).join(", ")),
    make("div", { role: "group", ariaLabel: label }, ...switches),
    button("Reset", { ariaLabel: "Reset " + label, onclick: () => call("DELETE", { logger: name }) }));
}

function ruleRow({ where, level, logger, until, from }) {
  const label = where.join(", ") + (logger && " in " + logger);
  const remove = () => call("DELETE", [["logger", logger], ...where.map((condition) => ["where", condition])]);
  return make("li", { className: from === "handler" ? "overridden" : "" },
    make("code", {}, label),
    make("small", {}, level + " until " + new Date(until).toLocaleString() + (from === "file" ? ", from the settings file" : "")),
    make("button", { id: "Remove " + from + label, ariaLabel: "Remove " + label, onclick: remove }, "Remove"));
}

function render() {
  const focused = document.activeElement.id;
  const shown = loggers.filter(({ name }) => name.toLowerCase().includes($("#filter").value.toLowerCase()));
  $("ul").replaceChildren(...shown.slice(0, MAX_ROWS).map(row));
  $("ol").replaceChildren(...rules.map(ruleRow));
  $("section").hidden = rules.length === 0;
  $("#more").textContent = shown.length > MAX_ROWS ? shown.length - MAX_ROWS + " more: filter by name to see them."
    : shown.length === 0 ? "No logger has that name." : "";
  document.getElementById(focused)?.focus({ preventScroll: true });
}

async function call(method, query) {
  const turn = ++latest;
  try {
    const address = Object.assign(new URL(location), { search: new URLSearchParams(query), username: "", password: "" });
    const response = await fetch(address, { method, headers: { authorization: "Bearer " + token } });
    $("form").hidden = response.status !== 401;
    $("main").hidden = response.status === 401;
    if (response.status === 401) throw new Error("That is not the token.");
    const body = await response.json();
    if (!response.ok) throw new Error(body.error);
    $("[role=alert]").textContent = "";
    if (turn !== latest || JSON.stringify(body) === JSON.stringify({ loggers, rules })) return;
    ({ loggers, rules } = body);
    render();
  } catch (error) {
    $("[role=alert]").textContent = error.message;
  }
}

$("form").onsubmit = (event) => {
  event.preventDefault();
  token = $("#token").value.trim();
  call("GET");
};
$("#filter").oninput = render;
setInterval(() => $("main").hidden || document.hidden || call("GET"), 3000);
`;

const BODY = `
<h1>Log levels</h1>
<p role="alert"></p>
<form>
  <label>Token <input id="token" type="password" autocomplete="off" required autofocus></label>
  <button>Show levels</button>
</form>
<main hidden>
  <header>
    <input id="filter" type="search" placeholder="Filter loggers" aria-label="Filter loggers">
    <label>A change lasts
      <select>
        <option value="1m">1 minute<option value="15m" selected>15 minutes<option value="1h">1 hour
        <option value="1d">1 day<option value="">until the process restarts
      </select>
    </label>
  </header>
  <ul></ul>
  <p id="more"></p>
  <section hidden><h2>Rules on attributes</h2><ol></ol></section>
</main>
`;

const allowed = (source: string): string => `'sha256-${createHash("sha256").update(source).digest("base64")}'`;

/** The page of switches, with headers that let it run its own script and style and load nothing. */
export function levelsPage(): { html: string; headers: Record<string, string> } {
  const head = '<meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>Log levels</title>';
  return {
    html: `<!doctype html><html lang="en">${head}<style>${STYLE}</style>${BODY}<script>${SCRIPT}</script></html>`,
    headers: {
      "content-type": "text/html; charset=utf-8",
      "content-security-policy":
        `default-src 'none'; script-src ${allowed(SCRIPT)}; style-src ${allowed(STYLE)}; connect-src 'self'; ` +
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    },
  };
}
