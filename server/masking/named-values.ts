// Finds the values that have a secret name, in whatever syntax: JSON, YAML, XML, logfmt, a query, a command line.
// It reads a text once, from left to right, and goes on behind each value that it has hidden.
import { type Ranges, shifted } from '../../shared/formats/highlight.ts';
import { closingQuote } from '../../shared/formats/quotes.ts';
import { unescaped } from './decoding.ts';
import { HINT, isHeaderName, isValueName, secrecyOf } from './names.ts';
import type { Extent, Open, Syntax } from './value-ends.ts';
import { bare, block, brackets, matchAt, resume, until } from './value-ends.ts';

/** What one line leaves to the next. */
export interface Carry {
  open?: Open;
  /** A pair's name was a secret one, and its value is still to come. */
  expectsValue: boolean;
}

/** Looks into a string that has been decoded. */
export type Inner = (text: string) => Ranges;

/** Its place includes its quotes. */
type Name = { text: string; start: number; end: number };

/** What stands between two brackets, or in one tag. */
interface Group {
  hasSecretName: boolean;
  /** The key of a pair's value, if that came before its name. */
  value?: Name;
}

const MAX_GROUPS = 200;
/** How far it looks back from a name. */
const BEFORE = 80;
const TOKEN = /[\p{L}\p{N}_.$@-]+|["'[\]{}()]|<(?=\w)|(?<=^|\n)[ \t]{0,80}- /gu;
/** Before it, PHP's dumps may name a class, and after it a type. */
const SEPARATOR =
  /(?:(?::"?\w{1,80}"?){1,2}(?=\] ?=>)|\)(?==\())?[\\"'`\]*]{0,12}([ \t\u00a0]{0,80})(=>|;s:\d+:|:=|={1,3}|:(?![:/]\S)|:(?=\/[^/]))([ \t\u00a0]*)/y;
const OPENING =
  /(?:[a-z]{1,2}|Some\(|\(string\) \(len=\d+\) |string\(\d+\) |!{1,2}\w{1,10} )?("""|'''|\\{1,16}["']|["'`])/y;
const BLOCK_MARK = /(?:[|>][-+\d]{0,2}|&\w+|!{1,2}\w+ ?\|?)?[ \t\r]*(?: #.*)?(?:\n|$)/y;
const HEREDOC = /<<[-~]?["']?(\w+)["']?[ \t\r]*(?:\n|$)/y;
/** Where a secret's name has no secret after it, by an example. A NUL stands before the name. */
export const NO_VALUE = {
  "Unexpected token '<'": /[Uu]nexpected \0/,
  '--- PASS: TestToken PWD=/root': /\0PASS:|\0(?:OLD)?PWD=\//,
  'passwd: password updated': /\0passwd: [a-z]+ [a-z]/,
  'POST /oauth/token: 200': /\/\0[\w.-]+:(?!\S)/,
  'no token: connection refused':
    /(?<!export|set)(?<=[a-z]) \0[\w.-]+: (?:connection|context|exit|not?|invalid|unexpected|expired|missing|failed|permission|timeout|timed|unable|cannot|could|error|dial|open) [a-z/]/,
  'secret "web-tls" not found':
    /\0[Ss]ecrets? \\?"[a-z\d./-]+\\?" (?:not|already|is|was|does|in|deleted|created)\b/,
};
const TAG_REST = /(?:\s[^<>]{0,400})?>/y;
const AFTER_COMMA = /\s{0,80},\s{0,80}(?=b?["'\d])/y;
const LAST_IN_PAIR = /b?(?:"[^"]{0,4000}"|'[^']{0,4000}'|\d+)\s*[\])]/y;
const AFTER_SPACE = /(?: (?:is|was|to))?[ \t\u00a0]{1,20}(?=\S)/y;
const MIXED_WORD = /(?=[^\s\d]{0,80}\d)(?=[^\sa-z]{0,80}[a-z])\w[^\s=:]{5,80}(?![^\s,;])/iy;
const NAMES_A_PAIR = /(?:name|key|header|field|param|variable|\bk)\\?["']?\s{0,4}(?:=>|[:=>])\s{0,4}$/i;
const STARTS_LINE = /(?:^|\n)([ \t]*(?:- +)*)(?:[<>*] |export |set )?$/;

class Reader {
  readonly ranges: Ranges = [];
  open: Open | undefined;
  private at = 0;
  private readonly groups: Group[];
  /** The quotes that are known not to be closed any more. */
  private unclosed = '';

  constructor(
    private readonly text: string,
    private readonly inner: Inner | null,
    carry: Carry,
  ) {
    this.groups = [{ hasSecretName: carry.expectsValue }];
    if (carry.open) this.take(resume(text, carry.open));
  }

  read(): void {
    const { text, groups } = this;
    for (let match = matchAt(TOKEN, text, this.at); match; match = matchAt(TOKEN, text, this.at)) {
      const [token] = match;
      this.at = match.index + token.length;
      if (token === '"' || token === "'") this.string(match.index, token);
      else if ('[{('.includes(token)) groups.push({ hasSecretName: false });
      else if (']})'.includes(token) && groups.length > 1) groups.pop();
      else if (/[\]}) ]$/.test(token) || (token === '<' && !matchAt(/val|desc|string/iy, text, this.at)))
        groups[groups.length - 1] = { hasSecretName: false };
      else this.name({ text: token, start: match.index, end: this.at });
      if (groups.length > MAX_GROUPS) groups.shift();
    }
  }

  get group(): Group {
    return this.groups.at(-1) as Group;
  }

  private before({ start }: Name): string {
    return (start > BEFORE ? '…' : '') + this.text.slice(Math.max(0, start - BEFORE), start);
  }

  private take({ ranges, end, open }: Extent): true {
    for (const range of ranges) this.ranges.push(range);
    this.at = Math.max(this.at, end);
    this.open = open ?? this.open;
    return true;
  }

  private string(start: number, quote: '"' | "'"): void {
    const { text, inner } = this;
    // An apostrophe or an inch mark opens nothing, and nor does the quote of a string that was not decoded.
    const opensNothing = /(?:\w\w|[^\Wbur]|\\)$/.test(text.slice(Math.max(0, start - 2), start));
    if (!inner || opensNothing || this.unclosed.includes(quote)) return;
    // In a table's cell, a backslash is no escape.
    const hasBackslashes = quote === "'" || !matchAt(/[^"\\]{1,400}""/y, text, start + 1);
    const closed = closingQuote(text, start + 1, quote, hasBackslashes);
    if (closed < 0) this.unclosed += quote;
    if (closed < 0 && quote === "'") return;
    const inside = text.slice(start + 1, closed < 0 ? undefined : closed);
    // A stray quote can make the start of a value look like the end of a string.
    if (/[=:{,] ?$/.test(inside) && /\w/.test(text.charAt(closed + 1))) return;
    const decoded = unescaped(inside, quote, hasBackslashes);
    this.at = start + inside.length + 2;
    const content = decoded?.text ?? inside;
    if (/^[^=:"'{]*$/.test(content)) this.name({ text: content, start, end: this.at });
    if (!decoded && !HINT.test(content)) return;
    const found = inner(content);
    this.take({ ranges: shifted(decoded?.back(found) ?? found, start + 1), end: 0 });
  }

  private name(name: Name): void {
    const { group } = this;
    const secrecy = name.text.split(' ', 5).length < 5 ? secrecyOf(name.text) : null;
    const around = secrecy && `${this.before(name)}\0${this.text.slice(name.start, name.end + BEFORE)}`;
    if (around && Object.values(NO_VALUE).some((pattern) => pattern.test(around))) return;
    const isWeak = secrecy === 'weak';
    if (secrecy && (this.valueOf(name, isWeak) || this.valueBeside(name, isWeak))) return;
    if (secrecy && NAMES_A_PAIR.test(this.before(name))) {
      group.hasSecretName = !group.value || !this.valueOf(group.value, false);
      group.value = undefined;
      this.content(name);
    } else if (isValueName(name.text)) {
      if (group.hasSecretName) group.hasSecretName = !this.valueOf(name, false) || name.text === 'old';
      else if (matchAt(SEPARATOR, this.text, name.end)) group.value = name;
    }
  }

  /** The pair's value may have no name: it is the text of its tag, or the body of a form's part. */
  private content(name: Name): void {
    const { text } = this;
    if (matchAt(/>[^<]/y, text, name.end)) this.take({ ...until(text, name.end + 1, '<'), open: undefined });
    else if (this.before(name).endsWith('form-data; name=')) this.take(block(text, name.end, 0, false));
  }

  /** A value after a separator, or in a tag. False if the name has none. */
  private valueOf(name: Name, isWeak: boolean): boolean {
    const { text } = this;
    const before = this.before(name);
    const tag = /<([\w.-]+:)?$/.exec(before);
    const rest = tag && matchAt(TAG_REST, text, name.end)?.[0];
    if (rest?.endsWith('/>') || rest?.includes('value=')) this.group.hasSecretName = true;
    const closer = `</${tag?.[1] ?? ''}${name.text}`;
    if (rest) return !rest.endsWith('/>') && this.element(name, closer, name.end + rest.length, before);
    const [separator, spaceBefore, sign, spaceAfter] = matchAt(SEPARATOR, text, name.end) ?? [];
    if (separator === undefined) return false;
    const from = name.end + separator.length;
    const lineStart = STARTS_LINE.exec(before);
    const mark = matchAt(BLOCK_MARK, text, from)?.[0];
    if (mark !== undefined && (sign !== '=' || spaceBefore !== '')) {
      const indent = lineStart?.[1]?.length ?? /(?:^|\n)([ \t]*)[^\n]*$/.exec(before)?.[1]?.length ?? 0;
      const next = from + mark.length;
      if (this.groups.length > 1 && next < text.length)
        return this.value(next + (matchAt(/\s*/y, text, next)?.[0].length ?? 0), 'words', isWeak, false);
      return this.take(block(text, next, indent, isWeak));
    }
    const isSpaced = spaceAfter !== '' && (sign !== '=' || spaceBefore !== '');
    if (!isSpaced && spaceAfter !== '' && matchAt(/[\w.-]{1,40}=/y, text, from)) return true;
    const syntax = this.syntaxOf(name, before, isSpaced);
    this.value(from, syntax, isWeak, lineStart !== null && (isSpaced || syntax === 'variable'));
    // In YAML, a plain value may be folded over the lines below.
    const mayFold =
      sign === ':' && this.groups.length === 1 && !this.open && /^[\r\n]?$/.test(text.charAt(this.at));
    const below = Math.min(text.length, this.at + 1);
    if (lineStart && mayFold) this.take(block(text, below, (lineStart[1]?.length ?? 0) + 1, isWeak, true));
    return true;
  }

  private syntaxOf({ text: name, end }: Name, before: string, isSpaced: boolean): Syntax {
    const startsLine = STARTS_LINE.test(before);
    if (/["']/.test(this.text.charAt(end - 1)) && this.groups.length > 1) return 'word';
    if (isSpaced) return isHeaderName(name) || (startsLine && this.groups.length === 1) ? 'line' : 'words';
    if (/[?&]$/.test(before)) return 'query';
    if (/=[^\s=]*(?: \w+)?; ?$/.test(before)) return 'semicolons';
    return startsLine && name === name.toUpperCase() ? 'variable' : 'word';
  }

  /** A value with no separator before it: after a flag, in a pair, or after a word such as SQL's PASSWORD. */
  private valueBeside(name: Name, isWeak: boolean): boolean {
    const { text } = this;
    const before = this.before(name);
    const isFlag = /^--?\w[\w.-]*$/.test(name.text);
    const comma = /["']/.test(text.charAt(name.start)) && matchAt(AFTER_COMMA, text, name.end)?.[0];
    const gap = comma || matchAt(AFTER_SPACE, text, name.end)?.[0];
    const from = name.end + (gap?.length ?? 0);
    if (!gap || matchAt(/["']?-/y, text, from) || NAMES_A_PAIR.test(before)) return false;
    const isFirst = /[[(]\s*b?$/.test(before);
    const isPair = isFirst && (matchAt(LAST_IN_PAIR, text, from) || name.text === name.text.toUpperCase());
    const isPrompted = /(?:login \S+|^ENV) $/.test(before) || name.text === 'requirepass';
    const isMarked = isPrompted || matchAt(OPENING, text, from) || matchAt(MIXED_WORD, text, from);
    const isValue = comma ? isPair || isHeaderName(name.text) : !isWeak && !before.endsWith('/') && isMarked;
    return Boolean(isFlag || isValue) && this.value(from, 'word', isWeak, false);
  }

  /** A tag that is never closed may only be a placeholder, as in `login <password>`. */
  private element(name: Name, closer: string, from: number, before: string): true {
    const extent = until(this.text, from, closer);
    const isHarmless =
      secrecyOf(name.text) === 'weak' && /^\d*$/.test(this.text.slice(...(extent.ranges[0] ?? [])));
    const open = /^\s*<[\w.:-]*$/.test(before) ? extent.open : undefined;
    return this.take({ ...extent, ranges: isHarmless ? [] : extent.ranges, open });
  }

  /** In a log, a value that is never closed was more likely cut than continued. */
  private value(from: number, syntax: Syntax, isWeak: boolean, mayGoOn: boolean): true {
    const { text } = this;
    const isInBrackets = this.groups.length > 1;
    const heredoc = matchAt(HEREDOC, text, from);
    if (heredoc) return this.take(until(text, from + heredoc[0].length, heredoc[1] ?? ''));
    const [opening = '', quote] = matchAt(OPENING, text, from) ?? [];
    if (!quote && !/[[{(]/.test(text.charAt(from)))
      return this.take(bare(text, from, syntax, isInBrackets, isWeak));
    const extent = quote ? until(text, from + opening.length, quote) : brackets(text, from, 0, isWeak);
    const isContinued = mayGoOn || (!quote && /[[{(,]$/.test(text.trimEnd()));
    this.take({ ...extent, open: isContinued ? extent.open : undefined });
    // A diff has the old value and then the new.
    const arrow = quote && matchAt(/ [-=]> (?=")/y, text, extent.end)?.[0];
    if (arrow) return this.take(until(text, extent.end + arrow.length + 1, '"'));
    // The quote or bracket was only the start of it.
    const goesOn = /[^\s,;&:.<>/\\"')\]}]/.test(text.charAt(extent.end));
    return !goesOn || this.take(bare(text, extent.end, syntax, isInBrackets, false));
  }
}

/** Without `inner`, strings are read as they stand. */
export function namedValues(text: string, inner: Inner | null, carry: Carry): Carry & { ranges: Ranges } {
  if (!carry.open && !carry.expectsValue && !HINT.test(text) && !/\\u|\\"/.test(text))
    return { ranges: [], expectsValue: false };
  const reader = new Reader(text, inner, carry);
  reader.read();
  // A pair goes on over lines only where each has one member.
  const expectsValue = reader.group.hasSecretName && !/=/.test(text) && text.split(/[,{]/, 3).length < 3;
  return { ranges: reader.ranges, open: reader.open, expectsValue };
}
