// The first records of the data files that a command names. No tap sees those.
import { closeSync, constants, openSync, readSync, statSync } from 'node:fs';
import { gunzipSync, constants as zlib } from 'node:zlib';
import { detect } from '../../../shared/formats/detect.ts';
import type { Dialect, FormatChoice } from '../../../shared/formats/dialect.ts';
import { decode } from '../../../shared/formats/encoding.ts';
import { bytesOf } from '../../system/bytes.ts';
import { attempt } from '../../system/errors.ts';

const OPENING = { bytes: 262144, compressedBytes: 32768, lines: 3000, words: 20 };
const DETECTED: FormatChoice = {
  forced: null,
  encoding: null,
  nul: false,
  delimiter: null,
  quotes: null,
  header: null,
};
/** Any file that these name is their data. Another program's text file is more likely its code or its settings. */
const TEXT_TOOLS =
  /^(?:z?cat|tac|[zef]?grep|rg|[gm]?awk|sed|sort|uniq|head|tail|cut|paste|join|rev|nl|fold|xxd|od|base64|strings|jq|yq)$/;

export interface FileOpening {
  dialect: Dialect;
  lines: string[];
}

function openingOf(path: string): FileOpening | undefined {
  // Opening a FIFO or a device could disturb whoever else has it.
  if (!statSync(bytesOf(path)).isFile()) return undefined;
  const fd = openSync(bytesOf(path), constants.O_RDONLY | constants.O_NONBLOCK);
  const room = Buffer.alloc(OPENING.bytes);
  const read = room.subarray(0, attempt(() => readSync(fd, room, 0, room.length, 0)) ?? 0);
  closeSync(fd);
  const isGzip = read[0] === 0x1f && read[1] === 0x8b;
  const bytes = isGzip
    ? gunzipSync(read.subarray(0, OPENING.compressedBytes), { finishFlush: zlib.Z_SYNC_FLUSH }).subarray(
        0,
        OPENING.bytes,
      )
    : read;
  const isWhole = read.length < (isGzip ? OPENING.compressedBytes : OPENING.bytes);
  const dialect = detect(bytes, isWhole, DETECTED);
  const lines = decode(bytes.subarray(dialect.bom), dialect.encoding).split(/\r?\n/, OPENING.lines);
  return dialect.format === 'binary'
    ? undefined
    : { dialect, lines: isWhole || lines.length < 2 ? lines : lines.slice(0, -1) };
}

export function openingsFor({ name, text }: { name: string; text: string }): FileOpening[] {
  const words = [
    ...text.replace(/>+\s*\S+/g, '').matchAll(/(<\s*)?(?:'([^']*)'|"([^"]*)"|([^\s<|;&()'"]+))/g),
  ];
  return words.slice(0, OPENING.words).flatMap(([, redirect, ...spellings]) => {
    const path = spellings.find(Boolean)?.replace(/^-[\w-]+=/, '') ?? '';
    const opening =
      name === 'tee' || /\.(?:awk|jq|sed)$/.test(path) ? undefined : attempt(() => openingOf(path));
    const { json, csv } = opening?.dialect ?? {};
    const isData = redirect || TEXT_TOOLS.test(name) || csv || (json && json.layout !== 'values');
    return opening && isData ? opening : [];
  });
}
