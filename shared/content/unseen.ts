// The bytes in and around a record that do not show as text, for the inspector.
import { hasColourCodes } from '../formats/ansi.ts';
import type { Sample, Status } from '../status.ts';

const MARKS: Record<string, string> = {
  'utf-8': '\xef\xbb\xbf',
  'utf-16le': '\xff\xfe',
  'utf-16be': '\xfe\xff',
};

/** The byte-order mark that stands right before it. */
export function markBefore({ offset }: Sample, { dialect }: Status): string {
  return dialect?.bom && offset === dialect.bom ? (MARKS[dialect.encoding] ?? '') : '';
}

export function unseenIn(sample: Sample, status: Status): string[] {
  const { text, ending = '', offset, size } = sample;
  if (status.dialect?.format === 'binary') return [];
  const isLast = status.ended === 'eof' && size !== null && offset + size === status.bytes;
  const found = [
    markBefore(sample, status) !== '' && 'after a byte-order mark',
    hasColourCodes(text) && 'has colour codes',
    text.includes('\0') && 'has NUL bytes',
    ending.includes('\r') && (ending.includes('\n') ? 'ends in CRLF' : 'ends in CR'),
    isLast && 'no newline at its end',
  ];
  return found.filter((words) => words !== false);
}
