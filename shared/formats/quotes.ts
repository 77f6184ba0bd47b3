const BACKSLASH = 92;

/** The quote that closes a string whose inside starts at `from`, or -1. A doubled one is part of the string. */
export function closingQuote(
  text: string,
  from: number,
  quote: string = '"',
  hasBackslashes: boolean = true,
): number {
  const closer = quote.charCodeAt(0);
  for (let at = from; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === closer && text[at + 1] !== quote) return at;
    if (code === closer || (code === BACKSLASH && hasBackslashes)) at++;
  }
  return -1;
}
