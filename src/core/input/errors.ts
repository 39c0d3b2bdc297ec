/** The `code` of every {@link TaskTimerError}. */
export const ErrorCode = {
  NO_TASK_PROVIDED: 'NO_TASK_PROVIDED',
  TASK_ID_REQUIRED: 'TASK_ID_REQUIRED',
  CALLBACK_REQUIRED: 'CALLBACK_REQUIRED',
  DUPLICATE_TASK_ID: 'DUPLICATE_TASK_ID',
  NO_SUCH_TASK: 'NO_SUCH_TASK',
  CANNOT_CHANGE_ID: 'CANNOT_CHANGE_ID',
  INVALID_DATE_RANGE: 'INVALID_DATE_RANGE',
  INVALID_OPTION: 'INVALID_OPTION',
  INVALID_CRON: 'INVALID_CRON',
  TIMEOUT: 'TIMEOUT',
  SHUTDOWN_TIMEOUT: 'SHUTDOWN_TIMEOUT',
  PROCESS_FAILED: 'PROCESS_FAILED',
  LOAD_FAILED: 'LOAD_FAILED',
  MISSING_PEER: 'MISSING_PEER',
  CONNECTION_FAILED: 'CONNECTION_FAILED',
  UNAUTHORIZED: 'UNAUTHORIZED',
  READ_ONLY: 'READ_ONLY',
} as const;

/** One of the values of {@link ErrorCode}. */
export type ErrorCode = keyof typeof ErrorCode;

/** Marks the errors of every copy of tickwell. A program that mixes `require` and `import` loads two. */
const BRAND = /* @__PURE__ */ Symbol.for('tickwell.error');

/** The class of every error that tickwell itself throws or reports. Its `code` says what kind it is. */
export class TaskTimerError extends Error {
  /** @internal Bundlers rename classes, and consoles print this name. */
  static override readonly name = 'TaskTimerError';

  /** @internal */
  static override [Symbol.hasInstance](value: unknown): boolean {
    // biome-ignore lint/complexity/noThisInStatic: a subclass inherits this method, and must keep the usual test.
    return this === TaskTimerError ? BRAND in Object(value) : super[Symbol.hasInstance](value);
  }

  override name = 'TaskTimerError';
  /** The kind of error. Test this in a program, rather than the message. */
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }

  /** @internal */
  get [BRAND](): true {
    return true;
  }
}
