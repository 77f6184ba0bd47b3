// A consumer of ours that went before the end. Its exit status is not ours to know.
import { lastRead, lockstepAdvice } from './failure-words.ts';
import type { Rule } from './rule.ts';

/** Of the consumers that have gone, the last took the others down. */
export const earlyExit: Rule = (_steps, stages) => {
  const stage = stages.findLast(({ status }) => status.consumer);
  const consumer = stage?.status.consumer;
  if (!stage || !consumer || (stage.status.command && stage !== stages.at(-1))) return null;
  const name = stage.feeds ?? 'The consumer';
  const words = lastRead(stage.status, consumer);
  const kind = 'stopped-early';
  // After `--run` it may well be a `head` that we could not see.
  if (consumer.unusual === null || (stage.status.command && consumer.unusual === 0))
    return { kind, text: `${name} ${words}`, tone: 'calm' };
  const text = consumer.recordLine === null ? `${name} stopped early. It ${words}` : `${name} ${words}`;
  const next = lockstepAdvice(stage.status, consumer);
  return { kind, text, next, tone: 'warning', stage: stage.id, lines: consumer.suspects };
};
