// Whether a pipeline that nobody watched is worth examining. It says yes wherever a rule might hold, and it is
// what keeps a healthy run from paying for a diagnosis.
import { namedLineOf } from '../../shared/diagnosis/named-line.ts';
import { isFault } from '../../shared/frame/commands.ts';
import type { Tap } from '../tap/tap.ts';

function mayHaveSureFault({ writer, before }: Tap): boolean {
  const command = writer?.state();
  if (!command) return false;
  const { emptiedFile, failedSubstitution, wait, rounds = Number.POSITIVE_INFINITY, errors } = command;
  return (
    isFault(command) ||
    Boolean(emptiedFile ?? failedSubstitution ?? wait ?? namedLineOf(command)) ||
    rounds < (before?.pipe.window.counts().lines ?? 0) ||
    errors.some((line) => /binary file/i.test(line))
  );
}

function mayHaveBadOutput({ writer, before, pipe, consumed }: Tap): boolean {
  const opening = ({ head, written }: Tap['pipe']['window']): string =>
    head.toString('latin1', 0, Math.min(written, 200));
  const isTable = writer?.state().name === 'sort' && before && /^.*[,;\t|]/.test(opening(before.pipe.window));
  return (
    Boolean(isTable) ||
    consumed !== null ||
    pipe.window.written === 0 ||
    /^\s*(null|[{[])/.test(opening(pipe.window))
  );
}

export function isSuspect(taps: Tap[], isInScript: boolean): boolean {
  return taps.some((tap) => mayHaveSureFault(tap) || (!isInScript && mayHaveBadOutput(tap)));
}
