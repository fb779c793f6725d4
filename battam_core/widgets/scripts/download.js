export default {
  initialize({ model }) {
    model.on("msg:custom", ({ name }, [content]) => {
      const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
      Object.assign(document.createElement("a"), { href, download: name }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60000);
    });
  },
  render: ({ model, el }) => addButton(model, el, "Preparing…", () => model.send({})),
};
