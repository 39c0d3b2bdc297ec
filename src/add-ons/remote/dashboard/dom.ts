/** The element that a selector matches. The page is ours, so there is one. */
export function find<T extends HTMLElement = HTMLElement>(selector: string, parent: ParentNode = document): T {
  return parent.querySelector(selector) as T;
}

export function findAll<T extends HTMLElement = HTMLElement>(selector: string, parent: ParentNode = document): T[] {
  return Array.from(parent.querySelectorAll<T>(selector));
}

/** Sets text only when it changes, which leaves a selection and a screen reader in peace. It never parses HTML. */
export function setText(element: Element, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}

/** Sets the text of each element with a `data-field` that `texts` names. */
export function setFields(parent: ParentNode, texts: Record<string, string>): void {
  for (const element of findAll('[data-field]', parent)) {
    const text = texts[element.dataset.field as string];
    if (text !== undefined) setText(element, text);
  }
}

export function create(tag: string, text = ''): HTMLElement {
  return Object.assign(document.createElement(tag), { textContent: text });
}

export function copyTemplate(selector: string): HTMLElement {
  return find('*', find<HTMLTemplateElement>(selector).content).cloneNode(true) as HTMLElement;
}

/** Gives a parent these children. Unlike `replaceChildren`, it leaves alone those that stay, and keeps the focus. */
export function placeChildren(parent: HTMLElement, children: HTMLElement[]): void {
  const focused = parent.querySelector<HTMLElement>(':focus');
  for (const child of findAll(':scope > *', parent)) if (!children.includes(child)) child.remove();
  children.forEach((child, index) => {
    if (child !== parent.children[index]) parent.insertBefore(child, parent.children.item(index));
  });
  if (focused) (focused.isConnected ? focused : parent).focus({ preventScroll: true });
}

/** Greys a button out, or not. Unlike `disabled`, this keeps the focus on a button that was just pressed. */
export function setAvailable(button: Element, isAvailable: boolean): void {
  button.ariaDisabled = String(!isAvailable);
}

/** Calls `action` when a button that is not greyed out is pressed. */
export function onPress(button: HTMLElement, action: (event: MouseEvent) => unknown): void {
  button.addEventListener('click', (event) => button.ariaDisabled === 'true' || action(event));
}
