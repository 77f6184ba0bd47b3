// `npm run bench [SUITE...]` prints the table of docs/performance.md. `tab` takes ten minutes, and runs only by name.
import * as load from './load.js';
import * as speed from './speed.js';
import { box } from './timing.js';

const SUITES = { ...speed, ...load };
const names =
  process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SUITES).filter((name) => name !== 'tab');

try {
  console.log('| measure | result | target |\n| --- | --- | --- |');
  for (const name of names) {
    if (!SUITES[name]) throw new Error(`no suite ${name}; there are ${Object.keys(SUITES).join(', ')}`);
    await SUITES[name]();
  }
} finally {
  await box.close();
}
