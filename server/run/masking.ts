import type { CommandState } from '../../shared/status.ts';
import { type Pipeline, pipelineOf, type Stage } from '../../shared/viewer/stage.ts';
import { patternOption } from '../cli/filter-options.ts';
import type { Settings } from '../cli/settings.ts';
import { CommandWords } from '../masking/command-words.ts';
import { MASK } from '../masking/hiding.ts';
import { MaskedPipeline } from '../masking/masked-pipeline.ts';
import { Masker, type Rules } from '../masking/masker.ts';
import { Reveal } from '../masking/reveal.ts';
import { secretKeys } from '../masking/secret-keys.ts';
import { READS_SECRET } from '../masking/shapes.ts';

type Masking = NonNullable<Settings['masking']>;

/** Throws for a pattern that is wrong usage. */
async function rulesOf({ redact, reveal }: Masking): Promise<Rules> {
  const patterns = await Promise.all(redact.map((source) => patternOption('redact', source)));
  return { patterns, reveal: reveal && new Reveal(reveal) };
}

export async function maskedCopy(
  pipeline: Pipeline,
  masking: Masking,
  onCaughtUp: () => void,
): Promise<MaskedPipeline> {
  return new MaskedPipeline(pipeline, await rulesOf(masking), onCaughtUp);
}

/** As a page has them, less what only the records could tell. */
export async function maskedCommands(
  commands: Pick<CommandState, 'name' | 'text'>[],
  masking: Masking,
): Promise<string[]> {
  const rules = await rulesOf(masking);
  const reader = commands.findLastIndex(({ text }) => READS_SECRET.test(text));
  return commands.map((command, index) =>
    new Masker(rules, { command: new CommandWords(command.text), isSecret: index < reader }).commandText(
      command,
    ),
  );
}

/** What to write in place of those fields' names that may be made of a secret. */
export async function maskedNames(
  pipelines: (readonly Stage[])[],
  masking: Masking,
  isLate: () => boolean,
): Promise<Map<string, string>> {
  const names = new Map<string, string>();
  for (const stages of pipelines) {
    const masked = await maskedCopy(pipelineOf(stages), masking, () => {});
    for (const name of await secretKeys(masked, isLate)) names.set(name, MASK);
  }
  return names;
}
