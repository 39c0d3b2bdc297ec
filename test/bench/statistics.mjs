export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Three significant digits, with no exponent. */
export const brief = (value) => Number(value.toPrecision(3)).toLocaleString('en-US', { maximumFractionDigits: 3 });
