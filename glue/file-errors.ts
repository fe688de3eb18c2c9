import { getSystemErrorMap } from "node:util";

const causes: Partial<Record<string, string>> = {
  ENOENT: "no such file or folder",
  ENOTDIR: "a part of the path is not a folder",
  EISDIR: "it is a folder",
  ERR_FS_FILE_TOO_LARGE: "the file is larger than 2 GiB",
  ERR_INVALID_ARG_VALUE: "it is not a valid path",
};

/** Why a call of `node:fs` failed, in words and without the path. Rethrows any other error. */
export function describeFileError(error: unknown): string {
  const { code = "", errno = 0 } = error as NodeJS.ErrnoException;
  const cause = causes[code] ?? getSystemErrorMap().get(errno)?.[1];
  if (cause === undefined) throw error;
  return cause;
}
