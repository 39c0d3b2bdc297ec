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

/** Every error that tickwell itself raises. */
export class TaskTimerError extends Error {
  override name = 'TaskTimerError';
  /** What went wrong, for programs. The message is for people. */
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}
