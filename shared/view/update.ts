// What an input does to a view. It is pure: whatever reaches beyond the view comes back as an effect.
import type { Input, View } from './view.ts';

export type Effect = { type: 'leave' };

export interface Update {
  view: View;
  effect?: Effect;
}

export function update(view: View, input: Input): Update {
  if (input.type !== 'key') return { view };
  if (input.key === 'f')
    return { view: { ...view, layout: view.layout === 'compact' ? 'fullscreen' : 'compact' } };
  return input.key === 'q' ? { view, effect: { type: 'leave' } } : { view };
}
