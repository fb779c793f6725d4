function render({ model, el }) {
  el.innerHTML = `<div class="bt-row"><button class="jupyter-button bt-go" aria-live="polite">Copy the link</button>
    <a target="_blank" rel="noreferrer">Open it in a new tab</a></div>`;
  const [button, link] = el.firstChild.children;
  const draw = () => link.setAttribute("href", `?${model.get("query")}`); // the browser completes it
  const ask = () => window.prompt("Copy this link:", link.href);
  const done = () => {
    button.textContent = "Copied";
    setTimeout(() => (button.textContent = "Copy the link"), 2000);
  };
  // Pages served over plain http have no clipboard.
  button.onclick = () => navigator.clipboard?.writeText(link.href).then(done, ask) ?? ask();
  model.on("change:query", draw);
  draw();
}

export default { render };
