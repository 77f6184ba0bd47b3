// Follows pipes from process to process.
import type { Neighbour } from './platform.ts';

export interface Chain {
  processes: Neighbour[];
  /** Every pipe on the way, the nearest first. */
  pipes: string[];
}

/** What lies downstream of a pipe, or upstream of it. */
export function chainFrom(pipe: string | null, direction: 'down' | 'up', neighbours: Neighbour[]): Chain {
  const [near, far] = direction === 'down' ? [0, 1] : [1, 0];
  const chain: Chain = { processes: [], pipes: pipe === null ? [] : [pipe] };
  for (const current of chain.pipes) {
    for (const neighbour of neighbours.filter(({ files }) => files?.[near] === current)) {
      chain.processes.push(neighbour);
      const next = neighbour.files?.[far];
      if (next?.startsWith('pipe:') && !chain.pipes.includes(next)) chain.pipes.push(next);
    }
  }
  return chain;
}
