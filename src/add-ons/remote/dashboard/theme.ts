export type Colour = 'accent' | 'warning' | 'muted' | 'line';

/** A colour of the style sheet, for what is drawn on a canvas. */
export function colour(name: Colour): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}

export function onThemeChange(listener: () => void): void {
  matchMedia('(prefers-color-scheme: dark)').addEventListener('change', listener);
}
