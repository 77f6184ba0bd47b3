// `--repro`: the records that a diagnosis points at, as they came, under their table's header.
import { diagnosisOf, sampleAt } from '../../shared/diagnosis/diagnose.ts';
import type { Sample } from '../../shared/status.ts';
import { stageRows } from '../../shared/viewer/stage.ts';
import type { StreamWindow } from '../pipe/stream-window.ts';
import { LocalStage } from '../tap/local-stage.ts';
import type { Diagnosed } from './diagnoses.ts';

/** With its line end, from the stream if that is still there. Null if only a part of it was kept. */
function bytesOf(
  { offset, size, raw }: Sample,
  window: StreamWindow | undefined,
  lineEnd: string,
): Buffer | null {
  const length = Math.min((size ?? 0) + 4, (window?.read ?? 0) - offset);
  const bytes = Buffer.alloc(Math.max(0, length));
  if (size === null || !window?.copy(offset, offset + bytes.length, bytes, 0))
    return size === raw.length ? Buffer.from(raw + lineEnd, 'latin1') : null;
  const [ending = ''] =
    /^(\0?\r\0?)?\0?\n\0?(?=$|[^\0])|^\r\n|^[\r\n\0]/.exec(bytes.toString('latin1', size)) ?? [];
  return bytes.subarray(0, size + ending.length);
}

/** Null where it points at no record that is still whole. */
export function reproOf({ stages }: Diagnosed): { bytes: Buffer; records: number } | null {
  const { stage: id, lines = [] } = diagnosisOf(stageRows(stages)) ?? {};
  const stage = stages.find((one) => one.id === id);
  if (!stage) return null;
  const { history, status } = stage.snapshot();
  const window = stage instanceof LocalStage ? stage.tap.pipe.window : undefined;
  const lineEnd = status.unseen?.crlf === undefined ? (status.dialect?.lineEnd ?? '\n') : '\r\n';
  const pointed = lines
    .flatMap((line) => sampleAt(history, line) ?? [])
    .sort((one, other) => one.offset - other.offset);
  const header = history.filter(({ isPreamble }) => isPreamble);
  // A header alone would not make the command fail again.
  const records =
    pointed.every(({ isPreamble }) => isPreamble) && pointed.length > 0
      ? history.filter(({ isPreamble }) => !isPreamble).slice(0, 1)
      : pointed.filter(({ isPreamble }) => !isPreamble);
  const all = [...header, ...records];
  const parts = all.map((sample) => bytesOf(sample, window, lineEnd));
  if (records.length === 0 || parts.includes(null)) return null;
  const bom = all[0]?.line === 1 ? window?.head.subarray(0, all[0].offset) : undefined;
  return { bytes: Buffer.concat([bom ?? Buffer.alloc(0), ...(parts as Buffer[])]), records: records.length };
}
