import { setImmediate } from "node:timers";

/** `setImmediate`, taken at load so that delivery goes on when a test later installs fake timers. */
export const atEndOfTurn = setImmediate;
