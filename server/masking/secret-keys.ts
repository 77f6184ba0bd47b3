// A command such as `jq '{(.token): 1}'` makes keys out of data, and a report lists every key as a field's name.
import { keysIn } from '../../shared/formats/words.ts';
import type { Stage } from '../../shared/viewer/stage.ts';
import { openingsFor } from '../records/reading/file-opening.ts';
import { CommandWords } from './command-words.ts';
import { MASK } from './hiding.ts';
import type { MaskedPipeline } from './masked-pipeline.ts';
import type { MaskedStage } from './masked-stage.ts';
import { isUsualKey } from './origins.ts';

const namesOf = (stage?: Stage): string[] => stage?.fields()?.fields.map(({ name }) => name) ?? [];

/** Whether its command has rare keys that are neither its input's nor its own words. Most have none. */
function makesKeys(stage: Stage, before: Stage | undefined): boolean {
  const { command } = stage.status();
  const { fields = [], records = 0 } = stage.fields() ?? {};
  const { selects, words, namesSecret } = new CommandWords(command?.text ?? '');
  const known = new Set([...words, ...namesOf(before).flatMap(keysIn)]);
  const hasNew = fields.some(
    ({ name, present }) => !isUsualKey(present, records) && !keysIn(name).every((key) => known.has(key)),
  );
  if (!command || selects || !hasNew) return false;
  return before !== undefined || namesSecret || openingsFor(command).length > 0;
}

/** The names of fields that may be made of a secret. The records are only masked if a command makes keys. */
export async function secretKeys(pipeline: MaskedPipeline, isLate: () => boolean): Promise<string[]> {
  const { stages } = pipeline;
  const first = stages.findIndex(({ original }, at) => makesKeys(original, stages[at - 1]?.original));
  if (first < 0) return [];
  const isDone = await pipeline.workUntil(isLate);
  const isSecret = ({ masker, original }: MaskedStage, name: string): boolean =>
    !isDone || (!!masker.place.origins && masker.fieldName(name, original.status().dialect) === MASK);
  const earlier = new Set(stages.slice(0, first).flatMap(({ original }) => namesOf(original)));
  return stages
    .slice(first)
    .flatMap((stage) =>
      namesOf(stage.original).filter((name) => !earlier.has(name) && isSecret(stage, name)),
    );
}
