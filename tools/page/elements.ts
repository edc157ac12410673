/** A new element. Strings among its children stay text. */
export function element<Name extends keyof HTMLElementTagNameMap>(
  name: Name,
  properties: Partial<HTMLElementTagNameMap[Name]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Name] {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children);
  return made;
}

/** Leaves them in place if they are there already, so that a drag or the focus is not lost. */
export function setChildren(parent: HTMLElement, children: readonly HTMLElement[]): void {
  if (children.length !== parent.children.length || children.some((child, k) => child !== parent.children[k]))
    parent.replaceChildren(...children);
}
