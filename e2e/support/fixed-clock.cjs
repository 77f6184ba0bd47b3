// Preloaded for screenshots: time stands still, and then jumps to two seconds at the end of input.
let seconds = 1;
process.hrtime = () => [seconds, 0];
const { emit } = require('node:events').prototype;
require('node:events').prototype.emit = function (name, ...rest) {
  if (name === 'done') seconds = 3;
  return emit.call(this, name, ...rest);
};

// Memory differs from run to run, so none is seen.
const fs = require('node:fs');
const { readFileSync } = fs;
fs.readFileSync = (path, ...rest) => (/^\/proc\/\d+\/status$/.test(path) ? '' : readFileSync(path, ...rest));

// A reading of the rates just after that jump would catch the later taps half way.
const { setInterval } = globalThis;
globalThis.setInterval = (work, every) => setInterval(every === 500 ? () => {} : work, every);
