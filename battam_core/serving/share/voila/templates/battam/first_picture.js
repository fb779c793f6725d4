// Shows the picture that the kernel has sent ahead, until the live page has drawn its own chart.
{
  const picture = document.getElementById("bt-first-picture").content.firstElementChild;
  const cells = document.getElementById("rendered_cells");
  document.body.append(picture);
  document.body.classList.add("bt-has-picture");
  const isDrawn = () =>
    cells.querySelector(".bt-results .bqplot :is(rect.bar, path.line[d]), .bt-error, .jp-RenderedText, .jupyter-widgets-error-widget");
  const remove = () => {
    if (!isDrawn() && !document.body.classList.contains("bt-is-lost")) return;
    watcher.disconnect();
    picture.remove();
    document.body.classList.remove("bt-has-picture");
  };
  const watcher = new MutationObserver(remove);
  watcher.observe(document.body, { childList: true, subtree: true, attributeFilter: ["d"] });
}
