export type Child = Node | string | false | undefined;

/** What may be set on a new element. Markup is not among it. */
type Properties<Element> = Partial<Omit<Element, 'innerHTML' | 'outerHTML' | 'style'>>;

/** Makes an element. A string among its children is always text. */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Properties<HTMLElementTagNameMap[Tag]> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = Object.assign(document.createElement(tag), properties);
  fill(element, ...children);
  return element;
}

export function fill(element: Element, ...children: Child[]): void {
  element.replaceChildren(...children.filter((child) => child !== false && child !== undefined));
}

export function byId<Kind extends HTMLElement>(id: string, kind: new () => Kind): Kind {
  const element = document.getElementById(id);
  if (!(element instanceof kind)) throw new Error(`The page has no ${kind.name} #${id}.`);
  return element;
}

export function onClick(id: string, action: () => unknown): void {
  byId(id, HTMLButtonElement).addEventListener('click', action);
}

export function onSubmit(id: string, action: () => unknown): void {
  byId(id, HTMLFormElement).addEventListener('submit', (event) => {
    event.preventDefault();
    action();
  });
}

/** `label` is for when the text alone does not say what the button acts on. */
export function button(text: string, action: () => unknown, label: string | null = null): HTMLButtonElement {
  return h('button', { type: 'button', className: 'quiet', ariaLabel: label, onclick: () => void action() }, text);
}

export function chip(name: string, remove: () => void, ...extras: Child[]): HTMLLIElement {
  const text = h('bdi', { title: name }, name);
  return h('li', { className: 'chip' }, text, ...extras, button('×', remove, `Remove ${name}`));
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Shows a failure that belongs to no one file or turn, until it is dismissed. */
export function report(error: unknown): void {
  const notice = byId('notice', HTMLElement);
  const dismiss = button('Dismiss', () => fill(notice));
  fill(notice, h('p', {}, messageOf(error)), dismiss);
}
