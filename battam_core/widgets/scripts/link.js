function render({ model, el }) {
  el.innerHTML = `<div class="bt-row"><button class="jupyter-button bt-go" aria-live="polite">Copy the link</button>
    <a target="_blank" rel="noreferrer">Open it in a new tab</a></div>`;
  const [button, link] = el.firstChild.children;
  // JupyterLab would ignore the query, so a link made there leads to the same notebook in Voilà.
  const path = document.body.dataset.voila
    ? location.pathname
    : location.pathname.replace(/\/(lab|doc)(\/workspaces\/[^/]+)?\/tree\//, "/voila/render/");
  const draw = () => {
    el.classList.toggle("bt-hidden", !model.get("query"));
    link.href = model.get("on_binder") || `${location.origin}${path}?${model.get("query")}`;
  };
  const ask = () => window.prompt("Copy this link:", link.href);
  const done = () => {
    button.textContent = "Copied";
    setTimeout(() => (button.textContent = "Copy the link"), 2000);
  };
  // Pages served over plain http have no clipboard.
  button.onclick = () => navigator.clipboard?.writeText(link.href).then(done, ask) ?? ask();
  model.on("change:query change:on_binder", draw);
  draw();
}

export default onTheBox({ render });
