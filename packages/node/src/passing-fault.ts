import { codeOf } from "./file/work-file.ts";

const PASSING = ["EMFILE", "ENFILE", "ENOMEM", "ENOBUFS", "EIO", "EAGAIN", "EINTR", "EBUSY", "ESTALE", "ETIMEDOUT"];

/** Whether a system call failed for a reason that tends to pass by itself, so that its records should wait. */
export const mayPass = (error: unknown): boolean =>
  error instanceof RangeError || PASSING.includes(codeOf(error) ?? "");
