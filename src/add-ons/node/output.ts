import type { Readable } from 'node:stream';
import { StringDecoder } from 'node:string_decoder';

/** The bytes that are kept of each of a program's two outputs, with the mark of a cut. */
const MAX_OUTPUT = 1024 * 1024;

/** In UTF-8, these bytes go on with a character that began before them. */
const isMidCharacter = (byte = 0): boolean => byte >> 6 === 0b10;

/** Reads a stream to its end, and keeps the start or the end of it. Returns a function that gives the text so far. */
export function collect(stream: Readable | null, keep: 'start' | 'end'): () => string {
  const chunks: Buffer[] = [];
  let kept = 0;
  let total = 0;
  stream?.on('data', (chunk: Buffer) => {
    total += chunk.length;
    if (keep === 'start' && kept >= MAX_OUTPUT) return;
    chunks.push(chunk);
    kept += chunk.length;
    while (keep === 'end' && chunks[0] && kept - chunks[0].length >= MAX_OUTPUT) kept -= chunks.shift()?.length ?? 0;
  });

  return () => {
    const bytes = Buffer.concat(chunks);
    if (total <= MAX_OUTPUT) return bytes.toString();
    const mark = `[cut here: the output had ${total} bytes]`;
    const room = MAX_OUTPUT - mark.length - '\n'.length;
    // The decoder holds back a last character that is not whole.
    if (keep === 'start') return `${new StringDecoder().write(bytes.subarray(0, room))}\n${mark}`;
    const end = bytes.subarray(-room);
    return `${mark}\n${end.subarray(end.findIndex((byte) => !isMidCharacter(byte)))}`;
  };
}
