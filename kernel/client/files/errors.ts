/** Puts the system's file errors in words. */
import { getSystemErrorMap } from "node:util";

const REASONS: Partial<Record<string, string>> = {
  EISDIR: "it is a folder, not a file",
  ENOTDIR: "a part of that path is a file, not a folder",
  EEXIST: "a part of that path is a file, not a folder",
  ENOENT: "there is no such file or folder",
};

export function explainFileError(action: "read" | "write", path: string, cause: unknown): Error {
  const { code = "", errno = 0, message } = cause as NodeJS.ErrnoException;
  const reason = REASONS[code] ?? getSystemErrorMap().get(errno)?.[1] ?? message;
  return new Error(`Cannot ${action} ${path}: ${reason}.`, { cause });
}
