// What a stage tells beside its records: its command, its format and its fields.
import type { Dialect } from '../../shared/formats/dialect.ts';
import type { Field } from '../../shared/formats/fields.ts';
import type { CommandState, Status } from '../../shared/status.ts';
import { MASK } from './hiding.ts';
import type { Masker } from './masker.ts';
import { isValueName, secrecyOf } from './names.ts';

/** From here on, a number has as many digits as a card's. */
const CARD_NUMBERS = 1e13;

function maskedCommand(masker: Masker, command: CommandState, isReady: boolean): CommandState {
  const { wait, failedSubstitution: failed, emptiedFile, errors } = command;
  const mask = <T>(fact: T): T => (fact && (isReady ? masker.freeText(String(fact)) : MASK)) as T;
  return {
    ...command,
    name: masker.text(command.name),
    text: isReady ? masker.commandText(command) : masker.text(command.name),
    errors: isReady && !masker.rules.reveal ? masker.lines(errors, true) : errors.map(() => MASK),
    wait: wait && { ...wait, what: mask(wait.what), holder: mask(wait.holder), program: mask(wait.program) },
    failedSubstitution: failed && { ...failed, text: mask(failed.text) },
    emptiedFile: mask(emptiedFile),
  };
}

/** Until `isReady`, the earlier stages may have secrets that are not known yet. */
export function maskedStatus(masker: Masker, status: Status, isReady: boolean): Status {
  const { dialect, flow, command, name, trace } = status;
  const inner = dialect?.json?.inner && { depth: dialect.json.inner.depth, landmark: { text: '', lead: 0 } };
  const json = dialect?.json && { ...dialect.json, landmark: null, inner };
  const names = dialect?.csv?.names?.map((one) => (isReady ? masker.fieldName(one, dialect) : MASK)) ?? null;
  const csv = dialect?.csv && { ...dialect.csv, names, tags: undefined, titles: undefined };
  return {
    ...status,
    name: name && masker.text(name),
    command: command && maskedCommand(masker, command, isReady),
    flow: { ...flow, pattern: flow.pattern && MASK, query: flow.query && MASK },
    trace: trace && { ...trace, asText: trace.asText && masker.freeText(trace.asText) },
    dialect: dialect && { ...dialect, json: json ?? null, csv: csv ?? null },
  };
}

/** A number may be a secret by what stands beside it, which a range does not have. */
export function maskedField(masker: Masker, field: Field, column: number, dialect: Dialect | null): Field {
  const { words, place, rules } = masker;
  const name = masker.fieldName(field.name, dialect);
  const isSecret =
    field.path.some((key) => key && secrecyOf(key) === 'strong') ||
    isValueName(field.path.at(-1) ?? 'value') ||
    field.range?.some((end) => Math.abs(end) >= CARD_NUMBERS && words.hasSecret) ||
    (dialect?.csv && words.table?.secret.includes(column)) ||
    place.isSecret ||
    place.origins?.isHarmless(field.name) === false;
  const showsRange = rules.patterns.length === 0 && (rules.reveal?.hasField(field, dialect) ?? !isSecret);
  const hidden = !showsRange && { range: null, longRange: undefined, percentiles: null };
  return { ...field, name, path: name === field.name ? field.path : [name], ...hidden };
}
