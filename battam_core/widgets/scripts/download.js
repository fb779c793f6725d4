const render = ({ model, el }) => addButton(model, el, "Preparing…", () => model.send({}));

export default onTheBox({ initialize, render });
