// Goes before the scripts that hand the user a file.
function save(name, content) {
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

function initialize({ model }) {
  model.on("msg:custom", ({ name }, [content]) => save(name, content));
}
