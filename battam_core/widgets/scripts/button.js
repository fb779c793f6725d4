// Goes before the scripts that need a button which follows its model.
function addButton(model, el, busyText, onclick) {
  const button = el.appendChild(Object.assign(document.createElement("button"), { onclick }));
  button.className = "jupyter-button";
  const draw = () => {
    button.textContent = model.get("busy") ? busyText : model.get("label");
    button.disabled = model.get("disabled");
  };
  for (const trait of ["label", "busy", "disabled"]) model.on(`change:${trait}`, draw);
  draw();
}
