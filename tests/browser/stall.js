// Holds the main thread as each different script of a widget starts to load, as a busy phone does.
(stallMs) => {
  const seen = new Set();
  window.Blob = class extends Blob {
    constructor(parts, options) {
      super(parts, options);
      if (options?.type !== "text/javascript" || seen.has(parts[0])) return;
      seen.add(parts[0]);
      queueMicrotask(() => {
        for (const end = performance.now() + stallMs; performance.now() < end; );
      });
    }
  };
}
