// Our width table in the form that xterm.js takes, so that the page and the cell buffer cannot disagree.
import { widthOf } from './width.ts';

function wcwidth(codePoint: number): 0 | 1 | 2 {
  return codePoint < 32 ? 0 : widthOf(codePoint);
}

export const XTERM_WIDTHS = {
  version: 'pipespy',
  wcwidth,
  /** Bits 1 and 2 hold the cell's width, and bit 0 says that the character joins the cell before it. */
  charProperties(codePoint: number, preceding: number): number {
    const width = wcwidth(codePoint);
    const precedingWidth = (preceding >> 1) & 3;
    return width === 0 && precedingWidth > 0 ? (precedingWidth << 1) | 1 : width << 1;
  },
};
