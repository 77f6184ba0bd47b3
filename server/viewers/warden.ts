// Sees to it that a hold never outlives the means of releasing it.
import { isFree } from '../../shared/status.ts';
import type { Messages } from '../messages.ts';
import type { Hub } from './hub.ts';

/** Long enough for a tab to reload. Counting looks, not time, leaves out the time that the job is stopped. */
const GRACE = { looks: 10, milliseconds: 500 };

/** The viewers of the other taps, who can release this one too. */
export interface Others {
  readonly isAttended: boolean;
  readonly expectsOwner: boolean;
}

export function guardHolds(hub: Hub, messages: Messages, others: Others | undefined): void {
  const { tap } = hub;
  const isAttended = (): boolean => hub.isAttended || others?.isAttended === true;
  hub.on('detached', () => {
    if (isAttended()) return;
    for (const stage of hub.stages) if (!isFree(stage.status().flow)) stage.command({ type: 'let-go' });
  });
  let looks = 0;
  let timer: NodeJS.Timeout | undefined;
  const look = (): void => {
    looks = isAttended() || hub.expectsOwner || others?.expectsOwner ? 0 : looks + 1;
    if (looks < GRACE.looks) return;
    tap.command({ type: 'let-go' });
    messages.say('released the hold and cleared the breakpoints: no keyboard or control link can reach them');
  };
  const watchWhileHeld = (): void => {
    if (tap.isHeld === (timer !== undefined)) return;
    clearInterval(timer);
    looks = 0;
    timer = tap.isHeld ? setInterval(look, GRACE.milliseconds) : undefined;
  };
  tap.on('changed', watchWhileHeld);
  watchWhileHeld();
}
