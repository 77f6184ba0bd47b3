// The little that exact line counts need to know of a stream: text or not, and the size of its code units.

export const BYTE_LAYOUTS = ['bytes', 'utf-16le', 'utf-16be', 'binary'] as const;
export type ByteLayout = (typeof BYTE_LAYOUTS)[number];

export const SNIFF_SIZE = 1024;

const SIGNATURES: [name: string, offset: number, magic: string][] = [
  ['gzip', 0, '\x1f\x8b'],
  ['zstd', 0, '\x28\xb5\x2f\xfd'],
  ['xz', 0, '\xfd7zXZ\0'],
  ['bzip2', 4, '1AY&SY'],
  ['lz4', 0, '\x04\x22\x4d\x18'],
  ['zip', 0, 'PK\x03\x04'],
  ['zip', 0, 'PK\x05\x06'],
  ['7z', 0, '7z\xbc\xaf\x27\x1c'],
  ['tar', 257, 'ustar\0'],
  ['tar', 257, 'ustar  \0'],
  ['PNG', 0, '\x89PNG'],
  ['JPEG', 0, '\xff\xd8\xff'],
  ['GIF', 0, 'GIF89a'],
  ['PDF', 0, '%PDF-'],
  ['ELF', 0, '\x7fELF'],
  ['WebAssembly', 0, '\0asm'],
  ['SQLite', 0, 'SQLite format 3\0'],
  ['Parquet', 0, 'PAR1\x15'],
  ['Avro', 0, 'Obj\x01'],
  ['pcap', 0, '\xd4\xc3\xb2\xa1'],
];

export function hasMagic(bytes: Uint8Array, offset: number, magic: string): boolean {
  for (let index = 0; index < magic.length; index++) {
    if (bytes[offset + index] !== magic.charCodeAt(index)) return false;
  }
  return true;
}

export function binaryKind(head: Uint8Array): string | undefined {
  return SIGNATURES.find(([, offset, magic]) => hasMagic(head, offset, magic))?.[0];
}

/** Not one of the controls that text has: bell to carriage return, escape, and the record separators. */
function isAlien(byte: number): boolean {
  return byte < 7 || (byte > 13 && byte < 27);
}

function isMostlyWide(bytes: Uint8Array, lowByte: 0 | 1): boolean {
  let latin = 0;
  for (let at = 0; at + 1 < bytes.length; at += 2) {
    if (bytes[at + 1 - lowByte] !== 0) continue;
    if (isAlien(bytes[at + lowByte] ?? 0)) return false;
    latin++;
  }
  return latin >= 2 && latin * 4 > bytes.length;
}

export function sniffByteLayout(head: Uint8Array, nul: boolean): ByteLayout {
  const bytes = head.subarray(0, SNIFF_SIZE);
  if (hasMagic(bytes, 0, '\xff\xfe')) return 'utf-16le';
  if (hasMagic(bytes, 0, '\xfe\xff')) return 'utf-16be';
  if (binaryKind(bytes)) return 'binary';
  if (!nul && isMostlyWide(bytes, 0)) return 'utf-16le';
  if (!nul && isMostlyWide(bytes, 1)) return 'utf-16be';
  let aliens = 0;
  let delimiters = 0;
  for (const byte of bytes) {
    if (isAlien(byte) && !(nul && byte === 0)) aliens++;
    if (byte === 1) delimiters++;
  }
  // Hive divides its cells with \x01. Binary data has the other controls too.
  return aliens > delimiters && aliens > 1 && aliens * 50 > bytes.length ? 'binary' : 'bytes';
}
