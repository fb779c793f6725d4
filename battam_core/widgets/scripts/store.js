// Browsers refuse more than about three changes of address a second.
const PAUSE_MS = 350;

function followAddress(attempt) {
  let waiting = null;
  let timer = null;
  const flush = () => {
    if (waiting !== null) attempt("address", () => history.replaceState(null, "", waiting));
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
      attempt("address", () => history.pushState(null, "", address));
      return;
    }
    waiting = address;
    if (timer === null) tick();
  };
}

function initialize({ model }) {
  if (!document.body.dataset.voila) return; // in JupyterLab, the address is not ours
  const key = `battam ${location.pathname}`;
  const tell = (event, more) =>
    model.send({ event, query: location.search, fragment: location.hash, ...more });
  // A browser may have its storage switched off or full, or refuse an address.
  const refused = new Set();
  const attempt = (place, use) => {
    const before = refused.size;
    try {
      refused.delete(place);
      return use();
    } catch {
      refused.add(place);
      return null;
    } finally {
      if (refused.size !== before) model.send({ refused: [...refused] });
    }
  };
  const showAddress = followAddress(attempt);
  model.on("msg:custom", ({ address, isNewEntry, kept }) => {
    if (kept === undefined) showAddress(address, isNewEntry);
    else attempt("storage", () => sessionStorage.setItem(key, kept));
  });
  addEventListener("popstate", () => tell("moved"));
  addEventListener("keydown", (event) => {
    const letter = (event.ctrlKey || event.metaKey) && !event.altKey && event.key.toLowerCase();
    // A text box has its own undo, for what is being typed.
    if (!["z", "y"].includes(letter) || event.target.matches("textarea, [type=text], [type=number]")) return;
    event.preventDefault();
    tell(letter === "y" || event.shiftKey ? "redo" : "undo");
  });
  tell("opened", { kept: attempt("storage", () => sessionStorage.getItem(key)) });
}

export default onTheBox({ initialize });
