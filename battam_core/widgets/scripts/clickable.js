function render({ model, el }) {
  const draw = () => {
    const focused = el.contains(document.activeElement) && document.activeElement.dataset.point;
    el.innerHTML = model.get("value");
    if (focused) el.querySelector(`[data-point="${focused}"]`)?.focus(); // for the keyboard
  };
  el.onclick = ({ target }) => {
    const tile = target.closest("[data-point]");
    if (tile) model.send({ point: Number(tile.dataset.point) });
  };
  model.on("change:value", draw);
  draw();
}

export default onTheBox({ render });
