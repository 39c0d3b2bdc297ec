/** Whether text is UTF-16, as some Windows tools save it: it starts with that byte order mark, or half an ASCII letter. */
export function isUtf16([first, second]: Uint8Array): boolean {
  const hasMark = (first === 0xff && second === 0xfe) || (first === 0xfe && second === 0xff);
  return hasMark || (second !== undefined && (first === 0) !== (second === 0));
}
