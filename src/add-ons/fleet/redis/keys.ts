// The names of a fleet's keys.

/** Users' text stays text: no character that means something to Redis or BullMQ is left. */
export const encode = (text: string): string =>
  text.replace(/[^\w-]/g, (unit) => `%${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

export const decode = (text: string): string =>
  text.replace(/%([\da-f]{4})/g, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));

export type Keys = ReturnType<typeof keysOf>;

export function keysOf(fleet: string) {
  const format1Prefix = `tickwell:${encode(fleet)}`;
  // The braces are a hash tag: Redis Cluster keeps all keys that share it on one node, where a script can reach them.
  const prefix = `tickwell:{${encode(fleet)}}`;
  return {
    /** It has no hash tag, since this is where every release looks for it. */
    format: `${format1Prefix}:format`,
    format1Prefix,
    definitions: `${prefix}:definitions`,
    states: `${prefix}:states`,
    log: `${prefix}:log`,
    logCount: `${prefix}:log-count`,
    confirmations: `${prefix}:confirmations`,
    queuePrefix: `${prefix}:queue`,
  };
}
