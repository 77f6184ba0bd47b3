// A run as one HTML page: the page that the build has made, with the run's data in it.

import { readFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { turnLimit } from '../../shared/clock.ts';
import { maskingWords, SAVED_VERSION, type SavedRun } from '../../shared/viewer/saved-run.ts';
import type { Settings } from '../cli/settings.ts';
import type { MaskedPipeline } from '../masking/masked-pipeline.ts';
import { Masker } from '../masking/masker.ts';
import { assetPath } from '../system/assets.ts';
import { attempt } from '../system/errors.ts';
import { optimiseAsUsual } from '../system/v8-flags.ts';
import type { Hub } from '../viewers/hub.ts';
import { documentOf } from './document.ts';
import { asPageText, savedStages } from './saved-stages.ts';

const DATA_PLACE = '<script type="application/json" id="run">';
/**
 * What is not masked by then is left out. The usual limit is on CPU time, so that a busy machine saves
 * the same page as an idle one. A signal has to end the run within five seconds by the clock.
 */
const MASKING_MILLISECONDS = { cpu: 20_000, hurried: 1500 };

async function catchUp(masked: MaskedPipeline, isHurried: () => boolean): Promise<void> {
  optimiseAsUsual();
  const before = process.cpuUsage();
  const isLate = (): boolean => process.cpuUsage(before).user / 1000 > MASKING_MILLISECONDS.cpu;
  const isTooLate = turnLimit(MASKING_MILLISECONDS.hurried);
  for (const stage of masked.stages) stage.wantsValues = true;
  await masked.workUntil(() => isLate() || (isHurried() && isTooLate()));
}

export function maskingOf(masked: MaskedPipeline | null): SavedRun['masking'] {
  return !masked ? 'none' : masked.rules.reveal ? 'all-but-revealed' : 'secrets';
}

export async function savedPage(
  hub: Hub,
  masked: MaskedPipeline | null,
  settings: Settings,
  isHurried: () => boolean,
): Promise<string> {
  if (masked) await catchUp(masked, isHurried);
  const pipeline = masked ?? hub;
  const { stages, leftOut } = savedStages(pipeline);
  const keptIn = (source: typeof pipeline): number =>
    source.stages.reduce((sum, stage) => sum + source.snapshotOf(stage).history.length, 0);
  const shown = (text: string): string => (masked ? new Masker(masked.rules).text(text) : text);
  const run: SavedRun = {
    version: SAVED_VERSION,
    began: {
      time: new Date(performance.timeOrigin).toISOString(),
      host: shown(hostname()),
      directory: shown(attempt(() => process.cwd()) ?? ''),
    },
    masking: maskingOf(masked),
    revealed: (masked && settings.masking?.reveal) || [],
    leftOut: leftOut + keptIn(hub) - keptIn(pipeline),
    start: { layout: 'fullscreen', filter: masked ? '' : settings.filter, columns: settings.columns },
    stages,
    script: pipeline.script,
  };
  const { title, article } = documentOf(
    pipeline,
    `Began ${run.began.time.replace('T', ' ').slice(0, 19)} UTC; ${maskingWords(run)}.`,
  );
  // From the last place to the first, so that none is looked for in the run's own text.
  return readFileSync(assetPath('saved.html'), 'utf8')
    .replace(DATA_PLACE, () => DATA_PLACE + asPageText(run))
    .replace('<article hidden>', () => `<article>${article}`)
    .replace('<title>pipespy', () => `<title>${title}`);
}
