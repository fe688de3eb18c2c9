import { printable } from "../../iss/elf/printable.js";

/** newlib's numbers, which picolibc shares. The host's own differ from system to system. */
const guestErrno = {
  EPERM: 1,
  ENOENT: 2,
  EIO: 5,
  E2BIG: 7,
  EBADF: 9,
  ENOMEM: 12,
  EACCES: 13,
  EBUSY: 16,
  EEXIST: 17,
  EXDEV: 18,
  ENOTDIR: 20,
  EISDIR: 21,
  EINVAL: 22,
  ENFILE: 23,
  EMFILE: 24,
  ETXTBSY: 26,
  EFBIG: 27,
  ENOSPC: 28,
  ESPIPE: 29,
  EROFS: 30,
  ENOTEMPTY: 90,
  ENAMETOOLONG: 91,
  ELOOP: 92,
  EDQUOT: 132,
  EILSEQ: 138,
  EOVERFLOW: 139,
};

type ErrnoName = keyof typeof guestErrno;

/** A call that fails in a way the guest can handle. `warning` tells the user about a refusal. */
export class CallError extends Error {
  constructor(
    readonly code: ErrnoName,
    readonly warning?: string,
  ) {
    super(code);
  }
}

/** The name of a failed host system call's error, such as `ENOENT`. */
export function hostErrorCode(error: unknown): string | undefined {
  return error instanceof Error && "syscall" in error ? (error as NodeJS.ErrnoException).code : undefined;
}

const maxWarnings = 20;

/** Keeps the guest's errno, and warns once of each refusal. */
export class Failures {
  errno = 0;
  private readonly warnings = new Set<string>();

  constructor(private readonly onWarning: (text: string) => void) {}

  /** Turns an error that the guest can handle into `errno` and the value `failed`. Others pass through. */
  attempt<Result>(failed: number, action: () => Result): Result | number {
    try {
      return action();
    } catch (error) {
      const code = error instanceof CallError ? error.code : hostErrorCode(error);
      if (code === undefined) throw error;
      this.errno = guestErrno[code as ErrnoName] ?? guestErrno.EIO;
      if (error instanceof CallError && error.warning) this.warn(printable(error.warning));
      return failed;
    }
  }

  private warn(text: string): void {
    if (this.warnings.has(text) || this.warnings.size === maxWarnings) return;
    this.warnings.add(text);
    this.onWarning(text);
  }
}
