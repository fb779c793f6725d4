// Tells the kernel what the user does to an input. gestures.py says why.
const KEY_PAUSE_MS = 1500; // keys that are pressed closer together than this make one drag

function initialize({ model }) {
  const prefix = model.get("prefix");
  const ending = new AbortController();
  const listen = (type, listener) => addEventListener(type, listener, { capture: true, signal: ending.signal });
  const inputAround = (element) => element.closest?.(`[class*="${prefix}"]`);
  const report = (element, gesture) => {
    const name = [...inputAround(element).classList].find((each) => each.startsWith(prefix));
    model.send({ name, ...gesture });
  };

  listen("change", ({ target }) => {
    if (inputAround(target)) report(target, { value: target.value, index: target.selectedIndex });
  });
  watchReadouts(listen, inputAround, report);
  watchSliders(listen, inputAround, report, model);
  model.send({ started: true });
  return () => ending.abort();
}

// The number beside a lesson's slider can be typed over.
function watchReadouts(listen, inputAround, report) {
  let typedIn = null;
  const finish = ({ target }) => {
    if (target !== typedIn) return;
    typedIn = null;
    const value = parseFloat(target.textContent.replace("−", "-").replace(/,(?=\d{3})/g, "").replace(",", "."));
    if (Number.isFinite(value)) report(target, { value });
  };
  listen("input", ({ target }) => {
    if (inputAround(target) && target.matches(".widget-readout")) typedIn = target;
  });
  listen("blur", finish);
  listen("keydown", (event) => event.key === "Enter" && finish(event));
}

// noUiSlider fires "slide" only for a hand or a key, and never when it is set.
function watchSliders(listen, inputAround, report, model) {
  const watched = new WeakSet();
  let drag = 0; // the time at which the present drag began, which serves as its name
  let lastKeyAt = -Infinity;
  let isKernelBusy = false;
  let waitingMove = null;

  const sendMove = () => {
    if (!waitingMove) return;
    report(waitingMove.track, waitingMove.gesture);
    waitingMove = null;
    isKernelBusy = true;
  };
  model.on("msg:custom", () => {
    isKernelBusy = false;
    sendMove();
  });

  const watch = ({ target }) => {
    const track = inputAround(target)?.querySelector(".noUi-target");
    if (!track || watched.has(track)) return;
    watched.add(track);
    track.noUiSlider.on("slide", ([value]) => {
      waitingMove = { track, gesture: { value, drag } };
      if (!isKernelBusy) sendMove();
    });
  };

  // A busy kernel is spared the moves on the way. The last is sent before the slider hears of the
  // release, so that nothing can overtake it. A click or a key is its own last move.
  for (const type of ["mouseup", "touchend", "mouseout"]) listen(type, sendMove);
  const begin = (event) => {
    isKernelBusy = false;
    watch(event);
  };

  listen("pointerdown", (event) => {
    drag = event.timeStamp;
    lastKeyAt = -Infinity;
    begin(event);
  });
  listen("focus", () => (lastKeyAt = -Infinity));
  listen("keydown", (event) => {
    if (!event.target.matches?.(".noUi-handle")) return;
    if (!event.repeat && event.timeStamp - lastKeyAt > KEY_PAUSE_MS) drag = event.timeStamp;
    lastKeyAt = event.timeStamp;
    begin(event);
  });
}

export default onTheBox({ initialize });
