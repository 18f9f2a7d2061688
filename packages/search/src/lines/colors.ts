// biome-ignore lint/suspicious/noControlCharactersInRegex: it finds a terminal's colour and erase codes
export const COLOR_CODES = /\x1b\[[\d;]*[mK]/g;
