function render({ model, el }) {
  const draw = () => (el.innerHTML = model.get("value"));
  el.onclick = ({ target }) => {
    const tile = target.closest("[data-point]");
    if (tile) model.send({ point: Number(tile.dataset.point) });
  };
  model.on("change:value", draw);
  draw();
}

export default { render };
