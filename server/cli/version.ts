import { readFileSync } from 'node:fs';
import { assetPath } from '../system/assets.ts';

export const version: string = JSON.parse(readFileSync(assetPath('../package.json'), 'utf8')).version;
