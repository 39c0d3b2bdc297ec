/** The element that a selector matches. The page is ours, so there is one. */
export function find<T extends HTMLElement = HTMLElement>(selector: string, parent: ParentNode = document): T {
  return parent.querySelector(selector) as T;
}

/** Sets text only when it changes, which leaves a selection and a screen reader in peace. It never parses HTML. */
export function setText(element: Element, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}

/** Greys a button out, or not. Unlike `disabled`, this keeps the focus on a button that was just pressed. */
export function setAvailable(button: Element, isAvailable: boolean): void {
  button.ariaDisabled = String(!isAvailable);
}

/** Calls `action` when a button that is not greyed out is pressed. */
export function onPress(button: Element, action: () => unknown): void {
  button.addEventListener('click', () => button.ariaDisabled === 'true' || action());
}
