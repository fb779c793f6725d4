// Says when the page has lost its kernel, which Voilà does not, and offers the way back.
const ASK_EVERY_MS = 1500;
const MOST_UNANSWERED = 4;
const config = () => JSON.parse(document.getElementById("jupyter-config-data").textContent);
const statuses = new Map(); // what each status line said before the loss

// Jupyter has swapped the token for a cookie by now. Left here, it would go wherever the address is pasted.
if (new URLSearchParams(location.search).has("token")) {
  const address = new URL(location);
  address.searchParams.delete("token");
  history.replaceState(null, "", address);
}

// anywidget complains of a script that is slow to start, though battam's widgets wait for theirs.
addEventListener("unhandledrejection", (event) => {
  if (/\[anywidget\] Failed to initialize/.test(event.reason?.message)) event.preventDefault();
});

// ipywidgets leaves a bare line, "model not found", where the kernel did not send a widget.
const lacksAWidget = () => document.querySelector(".jp-OutputArea-output.jupyter-widgets:not(:has(*))");

// The control channel answers even while the kernel is busy, and Jupyter does not count this
// request as activity, so an idle server is still shut down.
function watch(kernel) {
  let [unanswered, session, isFinal, quietUntil] = [0, null, false, 0];
  const giveUp = () => (isFinal = true);
  // Voilà ends the kernel as the page is left, which is no news.
  addEventListener("beforeunload", () => (quietUntil = Date.now() + 5000));
  // Messages may be lost with a socket, so a page whose socket has closed cannot be trusted again.
  kernel.connectionStatusChanged.connect((_, status) => session && status !== "connected" && giveUp());
  kernel.statusChanged.connect((_, status) => /dead|restarting/.test(status) && giveUp());
  setInterval(async () => {
    if (Date.now() < quietUntil) return;
    if (lacksAWidget()) giveUp();
    if (isFinal || unanswered++ >= MOST_UNANSWERED) return showLost(true);
    const ids = { msg_id: `alive-${Math.random()}`, session: kernel.clientId, username: kernel.username };
    const header = { ...ids, msg_type: "kernel_info_request", version: "5.3", date: new Date().toISOString() };
    const request = { channel: "control", header, parent_header: {}, metadata: {}, content: {}, buffers: [] };
    try {
      const reply = await kernel.sendControlMessage(request, true).done;
      session ??= reply.header.session;
      unanswered = 0;
      if (reply.header.session !== session) giveUp(); // a new kernel, which knows nothing of this page
      showLost(isFinal); // a kernel that was only slow is trusted again
    } catch {
      giveUp();
    }
  }, ASK_EVERY_MS);
}

function showLost(isLost) {
  if (isLost === document.body.classList.contains("bt-is-lost")) return;
  document.body.classList.toggle("bt-is-lost", isLost);
  document.getElementById("rendered_cells").inert = isLost;
  if (!isLost) {
    document.getElementById("bt-lost").remove();
    for (const [status, said] of statuses) status.innerHTML = said;
    return statuses.clear();
  }
  for (const status of document.querySelectorAll(".bt-status")) {
    statuses.set(status, status.innerHTML);
    status.textContent = "Stale: not connected";
  }
  const notice = Object.assign(document.createElement("div"), { id: "bt-lost", role: "alert" });
  notice.innerHTML = `<p><b>The connection is lost.</b> The results below are stale. <span></span></p>
    <button>Reload</button><button>Download the scenario</button>`;
  const [advice, reload, download] = notice.querySelectorAll("span, button");
  advice.textContent = document.querySelector(".bt-app, .bt-game") ? "Reload to go on with your work." : "";
  reload.onclick = () => comeBack(advice);
  download.onclick = downloadScenario;
  download.hidden = !packedScenario();
  document.body.prepend(notice);
  reload.focus({ preventScroll: true });
}

// Reloading blindly would swap this page, and its offer of the scenario, for the browser's error page.
async function comeBack(advice) {
  const { baseUrl, binderUrl, fullStaticUrl } = config();
  const asked = { method: "HEAD", redirect: "manual", cache: "no-store", signal: AbortSignal.timeout(4000) };
  const answer = await fetch(`${fullStaticUrl}/voila.js`, asked).catch(() => null);
  if (binderUrl && !answer?.ok) {
    const urlpath = location.pathname.slice(baseUrl.length) + location.search;
    if (!location.hash) return location.assign(`${binderUrl}?urlpath=${encodeURIComponent(urlpath)}`);
    advice.innerHTML = "This scenario is too large for a link. Download it, then <a>start a new server</a> and open it there.";
    advice.querySelector("a").href = `${binderUrl}?urlpath=${encodeURIComponent(urlpath.split("?")[0])}`;
  } else if (answer) location.reload();
  else advice.textContent = "The server does not answer. Start it again, as with “battam app”, and then press Reload.";
}

function packedScenario() {
  const query = new URLSearchParams(location.search);
  return query.has("in_fragment") ? location.hash.slice(1) : query.get("s");
}

// The address holds the scenario file itself, so this needs no server.
async function downloadScenario() {
  const base64 = packedScenario().replaceAll("-", "+").replaceAll("_", "/");
  const packed = new Blob([Uint8Array.from(atob(base64), (character) => character.charCodeAt(0))]);
  const file = await new Response(packed.stream().pipeThrough(new DecompressionStream("deflate"))).blob();
  const href = URL.createObjectURL(new Blob([file], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: "scenario.toml" }).click();
}

const starting = setInterval(() => {
  const kernel = window.jupyterapp?.widgetManager?.kernel;
  if (!kernel) return lacksAWidget() && showLost(true);
  clearInterval(starting);
  watch(kernel);
}, 250);
