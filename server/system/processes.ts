// What is known of other processes. Linux answers from /proc; elsewhere `ps` tells a part of it.
import { existsSync } from 'node:fs';
import type { Processes } from './neighbour.ts';
import { fromProc } from './processes-proc.ts';
import { fromPs } from './processes-ps.ts';

export const processes: Processes = existsSync('/proc/self/fdinfo') ? fromProc : fromPs;
