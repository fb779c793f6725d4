// Goes before every script. Its hooks then get the model of the box around them: see scripted.py.
function onTheBox(hooks) {
  const redirect = (hook) => async ({ model: runner, el }) => {
    const box = await runner.widget_manager.get_model(runner.get("box_id"));
    const listener = {};
    const model = {
      get: (name) => box.get(name),
      set: (name, value) => {
        box.set(name, value);
        box.save_changes();
      },
      send: (content, buffers) => box.send(content, undefined, buffers),
      on: (name, callback) => box.on(name, callback, listener),
    };
    const end = hook({ model, el });
    return () => {
      box.off(null, null, listener);
      end?.();
    };
  };
  return Object.fromEntries(Object.entries(hooks).map(([name, hook]) => [name, redirect(hook)]));
}
