// Finding and making elements. Text goes in only as text, so that no patch's name can become markup.

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} kind
 * @returns {T}
 */
export function byId(id, kind) {
  const element = document.getElementById(id);
  if (!(element instanceof kind)) throw new Error(`the page lacks #${id}`);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** @param {HTMLCanvasElement} canvas */
export function painterOf(canvas) {
  const painter = canvas.getContext("2d");
  if (!painter) throw new Error("this browser cannot draw");
  return painter;
}

/**
 * @param {HTMLElement} button
 * @param {boolean} isPressed
 */
export function press(button, isPressed) {
  button.setAttribute("aria-pressed", String(isPressed));
}

/** Shows every error that nothing else has caught. */
export function showProblems() {
  /** @param {unknown} error */
  const show = (error) => {
    const message = error instanceof Error ? error.message : String(error);
    Object.assign(byId("problem", HTMLElement), { hidden: false, textContent: `Something went wrong: ${message}` });
  };
  addEventListener("error", (event) => show(event.message));
  addEventListener("unhandledrejection", (event) => show(event.reason));
}
