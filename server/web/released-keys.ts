// Keys that a frame has only for other readers of the socket.
// They come from the frame itself, so a guest learns nothing more.
import type { Field, FieldType } from '../../shared/formats/fields.ts';
import type { Frame } from '../../shared/frame/frame.ts';
import type { Status } from '../../shared/status.ts';

/** The first value of another type than before. Null and an empty cell are no type of their own here. */
function typeChangeOf({ firstLine }: Field): { line: number; to: FieldType } | null {
  const [, second] = Object.entries(firstLine).filter(
    ([type]) => !['null', 'empty', 'missing'].includes(type),
  );
  return second ? { line: second[1], to: second[0] as FieldType } : null;
}

function withHasQuotes(status: Status): Status {
  const { dialect } = status;
  if (!dialect?.csv) return status;
  const csv = { ...dialect.csv, hasQuotes: dialect.csv.quotes !== 'none' };
  return { ...status, dialect: { ...dialect, csv } };
}

export function withReleasedKeys(frame: Frame): Frame {
  const { status, stages, records, fields } = frame;
  const released = {
    status: withHasQuotes(status),
    stages: stages.map((stage) => ({ ...stage, status: withHasQuotes(stage.status) })),
    records: { ...records, isSearching: records.matches !== null && records.matches.share !== null },
    fields: fields && {
      ...fields,
      fields: fields.fields.map((field) => ({ ...field, typeChange: typeChangeOf(field) })),
    },
  };
  return { ...frame, ...released };
}
