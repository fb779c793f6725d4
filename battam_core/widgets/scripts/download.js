const render = ({ model, el }) => addButton(model, el, "Preparing…", () => model.send({}));

export default { initialize, render };
