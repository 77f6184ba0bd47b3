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
