import { expect, test } from 'vitest';
import { ownershipOf } from './ownership.ts';

const LINES = { saved: 'lines', readsLines: true, echoes: true };
const PASSWORD = { saved: 'password', readsLines: true, echoes: false };
const KEYS = { saved: 'keys', readsLines: false, echoes: false };
const RAW = { ...KEYS, saved: 'raw' };
const ALONE = {
  isForeground: true,
  mode: LINES,
  isOwnMode: false,
  program: null,
  reason: null,
  hasBytes: true,
};
const less = { name: 'less', wants: 'screen' };
const ssh = { name: 'ssh', wants: 'keys' };

test.for([
  [{}, 'ours', null],
  [{ mode: KEYS, isOwnMode: true }, 'ours', null],
  [{ mode: PASSWORD, isOwnMode: true }, 'ours', null],
  [{ hasBytes: false }, 'ours', 'until the first byte, in case of a password prompt'],
  [{ mode: null }, 'ours', 'the native module is not available'],
  [{ isForeground: null }, 'ours', 'no controlling terminal'],
  [{ isForeground: false, program: less }, 'background', 'in the background'],
  [{ program: less }, 'taken', 'less has the terminal'],
  [{ mode: RAW }, 'taken', 'another program has the keyboard'],
  [{ mode: RAW, relay: 'sudo' }, 'shared', 'sudo has the keyboard'],
  [{ mode: RAW, prompt: { isShell: true } }, 'shared', 'another program has the keyboard'],
  [{ relay: 'sudo' }, 'ours', null],
  [{ mode: PASSWORD, hasBytes: false }, 'shared', 'another program has the keyboard'],
  [{ program: ssh }, 'shared', 'ssh has the keyboard'],
  [{ reason: 'option' }, 'ours', '--no-keys'],
  [{ reason: 'input', program: less }, 'taken', 'the terminal is the input'],
  [{ reason: 'peer' }, 'ours', 'another tap leaves the keyboard alone'],
  [{ reason: 'typeAhead' }, 'ours', 'typed text is waiting for the shell'],
])('%j: the screen is %s, and keys are off for %s', ([seen, screen, keysOff]) => {
  expect(ownershipOf({ ...ALONE, ...seen })).toEqual({ screen, keysOff });
});
