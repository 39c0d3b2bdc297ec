const style = getComputedStyle(document.documentElement);

/** A colour of the style sheet, for what is drawn on a canvas. */
export const colour = (name) => style.getPropertyValue(`--${name}`);

export const onThemeChange = (listener) =>
  matchMedia('(prefers-color-scheme: dark)').addEventListener('change', listener);
