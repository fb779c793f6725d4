// Browsers refuse more than about three changes of address a second.
const PAUSE_MS = 350;

function followAddress() {
  let waiting = null;
  let timer = null;
  const flush = () => {
    if (waiting !== null) history.replaceState(null, "", waiting);
    waiting = null;
  };
  const tick = () => {
    timer = waiting === null ? null : setTimeout(tick, PAUSE_MS);
    flush();
  };
  addEventListener("popstate", () => (waiting = null));
  return (address, isNewEntry) => {
    if (isNewEntry) {
      flush();
      history.pushState(null, "", address);
      return;
    }
    waiting = address;
    if (timer === null) tick();
  };
}

function initialize({ model }) {
  if (!document.body.dataset.voila) return; // in JupyterLab, the address is not ours
  const key = `battam ${location.pathname}`;
  const showAddress = followAddress();
  const tell = (event, more) =>
    model.send({ event, query: location.search, fragment: location.hash, ...more });
  const ifAllowed = (use) => {
    try {
      return use(sessionStorage);
    } catch {
      return null; // storage is switched off or full; the address still holds the scenario
    }
  };
  model.on("msg:custom", ({ address, isNewEntry, kept }) => {
    if (kept === undefined) showAddress(address, isNewEntry);
    else ifAllowed((storage) => storage.setItem(key, kept));
  });
  addEventListener("popstate", () => tell("moved"));
  addEventListener("keydown", (event) => {
    const letter = (event.ctrlKey || event.metaKey) && !event.altKey && event.key.toLowerCase();
    // A text box has its own undo, for what is being typed.
    if (!["z", "y"].includes(letter) || event.target.matches("textarea, [type=text], [type=number]")) return;
    event.preventDefault();
    tell(letter === "y" || event.shiftKey ? "redo" : "undo");
  });
  tell("opened", { kept: ifAllowed((storage) => storage.getItem(key)) });
}

export default { initialize };
