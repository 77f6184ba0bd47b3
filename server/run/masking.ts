import type { Pipeline } from '../../shared/viewer/stage.ts';
import { patternOption } from '../cli/filter-options.ts';
import type { Settings } from '../cli/settings.ts';
import { MaskedPipeline, Reveal } from '../masking/masked-pipeline.ts';

/** Throws for a pattern that is wrong usage. */
export async function maskedCopy(
  pipeline: Pipeline,
  { redact, reveal }: NonNullable<Settings['masking']>,
  onCaughtUp: () => void,
): Promise<MaskedPipeline> {
  const patterns = await Promise.all(redact.map((source) => patternOption('redact', source)));
  return new MaskedPipeline(pipeline, { patterns, reveal: reveal && new Reveal(reveal) }, onCaughtUp);
}
